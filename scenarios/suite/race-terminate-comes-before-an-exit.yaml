# Stopping a child that has just crashed swallows its exit: it is not restarted, and nothing is counted.
version: 1
name: race-terminate-comes-before-an-exit
tree:
  id: root
  children:
    - {id: a}
    - {id: b, on_start: [ok, {after: 900ms}]}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: wait, for: 100ms, settle: false}
  - {do: terminate_child, sup: root, id: a, settle: false}
  - {do: wait, for: 400ms, settle: false}
  - {do: exit, child: root/a, reason: boom}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b boom
  - exit root/a boom
  - start root/b ok
  - reply terminate_child ok
  - reply which_children a=undefined b=running
  - exit root/b shutdown
  - exit root shutdown
