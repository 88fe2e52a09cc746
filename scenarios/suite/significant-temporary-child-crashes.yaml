# A temporary child has ended for good whatever its reason, so its crash shuts the supervisor down too.
version: 1
name: significant-temporary-child-crashes
tree:
  id: root
  auto_shutdown: any_significant
  children:
    - {id: a}
    - {id: b, restart: temporary, significant: true}
steps:
  - {do: exit, child: root/b, reason: boom}
  - {do: count_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b boom
  - exit root/a shutdown
  - exit root shutdown
  - reply count_children error noproc
