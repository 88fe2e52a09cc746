version: 1
name: otp-pool-keeps-an-ignored-child
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: t, on_start: [ok, ignore]}
steps:
  - {do: start_child, sup: root, id: p1}
  - {do: exit, child: root/p1, reason: boom}
failure:
  impl: erlang
  rule: pool-forgets-ignored
  seed: "786387714932695"
  digest: "19b63d8b62859774"
