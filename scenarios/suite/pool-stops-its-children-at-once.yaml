# Side by side, four slow children stop well within the pool's own shutdown time. One at a time, they would not.
version: 1
name: pool-stops-its-children-at-once
tree:
  id: root
  children:
    - id: pool
      type: supervisor
      shutdown: 1s
      strategy: simple_one_for_one
      children:
        - {id: conn, on_shutdown: [{after: 400ms}]}
steps:
  - {do: start_child, sup: root/pool, id: c1}
  - {do: start_child, sup: root/pool, id: c2}
  - {do: start_child, sup: root/pool, id: c3}
  - {do: start_child, sup: root/pool, id: c4}
expect:
  - start root/pool ok
  - start root ok
  - start root/pool/c1 ok
  - reply start_child ok
  - start root/pool/c2 ok
  - reply start_child ok
  - start root/pool/c3 ok
  - reply start_child ok
  - start root/pool/c4 ok
  - reply start_child ok
  - exit root/pool/c1 shutdown
  - exit root/pool/c2 shutdown
  - exit root/pool/c3 shutdown
  - exit root/pool/c4 shutdown
  - exit root/pool shutdown
  - exit root shutdown
