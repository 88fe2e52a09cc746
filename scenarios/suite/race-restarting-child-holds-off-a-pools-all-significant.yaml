# The same in a pool, which shuts down only when it is empty.
version: 1
name: race-restarting-child-holds-off-a-pools-all-significant
tree:
  id: root
  strategy: simple_one_for_one
  auto_shutdown: all_significant
  intensity: 5
  period: 60s
  children:
    - {id: job, restart: transient, significant: true, on_start: [ok, {after: 500ms, result: error}, ok]}
steps:
  - {do: start_child, sup: root, id: j1}
  - {do: start_child, sup: root, id: j2}
  - {do: exit, child: root/j1, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: exit, child: root/j2, reason: normal}
  - {do: which_children, sup: root}
  - {do: exit, child: root/j1, reason: normal}
expect:
  - start root ok
  - start root/j1 ok
  - reply start_child ok
  - start root/j2 ok
  - reply start_child ok
  - exit root/j1 boom
  - exit root/j2 normal
  - start root/j1 error
  - start root/j1 ok
  - reply which_children j1=running
  - exit root/j1 normal
  - exit root shutdown
