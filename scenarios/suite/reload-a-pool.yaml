# A pool's new template applies to the children that it already has.
version: 1
name: reload-a-pool
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: conn}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: start_child, sup: root, id: c2}
  - {do: reload, sup: root, spec: {strategy: simple_one_for_one, children: [{id: conn, restart: transient, shutdown: brutal_kill}]}}
  - {do: exit, child: root/c1, reason: normal}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - start root/c2 ok
  - reply start_child ok
  - reply reload ok
  - exit root/c1 normal
  - exit root/c2 killed
  - exit root shutdown
