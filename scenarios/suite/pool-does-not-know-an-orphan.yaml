# The child of a killed pool is still alive, and a stranger to the new pool. Once it is dead, the answer is ok.
version: 1
name: pool-does-not-know-an-orphan
tree:
  id: root
  children:
    - id: pool
      type: supervisor
      strategy: simple_one_for_one
      children:
        - {id: conn, on_shutdown: [{after: 700ms}]}
steps:
  - {do: start_child, sup: root/pool, id: c1}
  - {do: kill, child: root/pool}
  - {do: terminate_child, sup: root/pool, id: c1}
  - {do: wait, for: 1s}
  - {do: terminate_child, sup: root/pool, id: c1}
expect:
  - start root/pool ok
  - start root ok
  - start root/pool/c1 ok
  - reply start_child ok
  - exit root/pool killed
  - start root/pool ok
  - reply terminate_child error not_found
  - exit root/pool/c1 shutdown
  - reply terminate_child ok
  - exit root/pool shutdown
  - exit root shutdown
