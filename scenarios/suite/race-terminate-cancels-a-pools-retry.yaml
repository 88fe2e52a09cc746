# A pool's restarting child is still known by its last process, and terminate_child makes the pool forget it.
version: 1
name: race-terminate-cancels-a-pools-retry
tree:
  id: root
  strategy: simple_one_for_one
  intensity: 5
  period: 60s
  children:
    - {id: conn, on_start: [ok, {after: 500ms, result: error}, ok]}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: start_child, sup: root, id: c2}
  - {do: exit, child: root/c1, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: terminate_child, sup: root, id: c1}
  - {do: which_children, sup: root}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - start root/c2 ok
  - reply start_child ok
  - exit root/c1 boom
  - start root/c1 error
  - reply terminate_child ok
  - reply which_children c2=running
  - exit root/c2 shutdown
  - exit root shutdown
