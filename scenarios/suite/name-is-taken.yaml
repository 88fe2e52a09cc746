# A second supervisor cannot start under a name until the first has ended.
version: 1
name: name-is-taken
tree:
  id: root
  children:
    - {id: s, type: supervisor, name: db}
steps:
  - {do: start_child, sup: root, spec: {id: t, type: supervisor, name: db, children: [{id: a}]}}
  - {do: terminate_child, sup: root, id: s}
  - {do: start_child, sup: root, spec: {id: t, type: supervisor, name: db, children: [{id: a}]}}
  - {do: restart_child, sup: root, id: s}
expect:
  - start root/s ok
  - start root ok
  - start root/t error
  - reply start_child error start_failed
  - exit root/s shutdown
  - reply terminate_child ok
  - start root/t/a ok
  - start root/t ok
  - reply start_child ok
  - start root/s error
  - reply restart_child error start_failed
  - exit root/t/a shutdown
  - exit root/t shutdown
  - exit root shutdown
