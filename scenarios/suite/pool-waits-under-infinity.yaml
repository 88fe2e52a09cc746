# A pool has code of its own for stopping children, which must set no timer either.
version: 1
name: pool-waits-under-infinity
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: conn, shutdown: infinity, on_shutdown: [{after: 5400ms}]}
steps:
  - {do: start_child, sup: root, id: c1}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - exit root/c1 shutdown
  - exit root shutdown
