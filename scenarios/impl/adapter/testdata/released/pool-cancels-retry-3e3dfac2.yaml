version: 1
name: pool-cancels-retry-3e3dfac2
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
  impl: sim:erlang
  rule: pool-cancels-retry
  seed: "175260742839591"
  digest: e67a5ed327d1bc99
  schedule: "0 0 0 0 0 1"
