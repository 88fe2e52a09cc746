# A running child may call its own supervisor, or one further up.
version: 1
name: child-calls-its-supervisor
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a}
        - {id: b}
steps:
  - {do: terminate_child, sup: root/s, id: b, from: root/s/a}
  - {do: restart_child, sup: root/s, id: b, from: root/s/a}
  - {do: start_child, sup: root, spec: {id: c}, from: root/s/a}
  - {do: which_children, sup: root, from: root/s/b}
expect:
  - start root/s/a ok
  - start root/s/b ok
  - start root/s ok
  - start root ok
  - exit root/s/b shutdown
  - reply terminate_child ok
  - start root/s/b ok
  - reply restart_child ok
  - start root/c ok
  - reply start_child ok
  - reply which_children c=running s=running
  - exit root/c shutdown
  - exit root/s/b shutdown
  - exit root/s/a shutdown
  - exit root/s shutdown
  - exit root shutdown
