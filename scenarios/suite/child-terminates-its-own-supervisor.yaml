# The same deadlock through an ancestor. The timeout of the child breaks it, not that of its supervisor.
version: 1
name: child-terminates-its-own-supervisor
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a}
        - {id: b, shutdown: 200ms}
steps:
  - {do: terminate_child, sup: root, id: s, from: root/s/b}
  - {do: which_children, sup: root}
expect:
  - start root/s/a ok
  - start root/s/b ok
  - start root/s ok
  - start root ok
  - exit root/s/b killed
  - exit root/s/a shutdown
  - exit root/s shutdown
  - reply which_children s=undefined
  - exit root shutdown
