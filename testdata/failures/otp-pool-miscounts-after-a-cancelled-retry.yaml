version: 1
name: otp-pool-miscounts-after-a-cancelled-retry
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: t, on_start: [ok, error]}
steps:
  - {do: start_child, sup: root, id: p1}
  - {do: exit, child: root/p1, reason: boom, settle: false}
  - {do: terminate_child, sup: root, id: p1}
  - {do: count_children, sup: root}
failure:
  impl: erlang
  rule: pool-cancels-retry
  seed: "3255631169979300"
  digest: e32f09fdfd5ea159
