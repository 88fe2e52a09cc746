# A reload starts and stops nothing. The new specs come first and the children that they do not name after them,
# as the order of the stop shows.
version: 1
name: reload-merges-specs
tree:
  id: root
  children:
    - {id: a}
    - {id: b}
    - {id: c}
steps:
  - do: reload
    sup: root
    spec:
      children:
        - {id: c, restart: transient, shutdown: brutal_kill}
        - {id: d}
  - {do: which_children, sup: root}
  - {do: get_childspec, sup: root, id: c}
  - {do: restart_child, sup: root, id: d}
expect:
  - start root/a ok
  - start root/b ok
  - start root/c ok
  - start root ok
  - reply reload ok
  - reply which_children a=running b=running c=running d=undefined
  - reply get_childspec restart=transient shutdown=brutal_kill type=worker significant=false
  - start root/d ok
  - reply restart_child ok
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root/d shutdown
  - exit root/c killed
  - exit root shutdown
