# The deadlock that the design guide warns of: the supervisor waits for the child, which waits for the reply,
# until the shutdown time runs out.
version: 1
name: child-terminates-itself
tree:
  id: root
  children:
    - {id: a, shutdown: 200ms}
steps:
  - {do: terminate_child, sup: root, id: a, from: root/a}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root ok
  - exit root/a killed
  - reply which_children a=undefined
  - exit root shutdown
