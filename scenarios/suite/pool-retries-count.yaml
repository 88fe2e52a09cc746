# In a pool too, each retry counts toward the intensity, and keeps the child's argument.
version: 1
name: pool-retries-count
tree:
  id: root
  strategy: simple_one_for_one
  intensity: 2
  period: 60s
  children:
    - {id: conn, on_start: [ok, error, ok]}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: start_child, sup: root, id: c2}
  - {do: exit, child: root/c1, reason: boom}
  - {do: exit, child: root/c2, reason: boom}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - start root/c2 ok
  - reply start_child ok
  - exit root/c1 boom
  - start root/c1 error
  - start root/c1 ok
  - exit root/c1 shutdown
  - exit root/c2 boom
  - exit root shutdown
