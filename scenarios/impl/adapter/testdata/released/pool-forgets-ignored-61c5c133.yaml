version: 1
name: pool-forgets-ignored-61c5c133
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: t, on_start: [ok, ignore]}
steps:
  - {do: start_child, sup: root, id: p1}
  - {do: exit, child: root/p1, reason: boom}
  - {do: count_children, sup: root}
failure:
  impl: sim:erlang
  rule: pool-forgets-ignored
  seed: "4882441346452813"
  digest: b2587220ad710b5b
