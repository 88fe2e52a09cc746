# A child that has no process must not get in the way of the pool's stop.
version: 1
name: race-pool-stops-with-a-child-restarting
tree:
  id: root
  strategy: simple_one_for_one
  intensity: 5
  period: 60s
  children:
    - {id: conn, on_start: [ok, {after: 700ms, result: error}, ok]}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: start_child, sup: root, id: c2}
  - {do: exit, child: root/c1, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - start root/c2 ok
  - reply start_child ok
  - exit root/c1 boom
  - start root/c1 error
  - exit root/c2 shutdown
  - exit root shutdown
