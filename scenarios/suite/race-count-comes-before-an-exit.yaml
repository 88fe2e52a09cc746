# The count is served before an exit that came after it, yet it sees that the child is no longer alive.
version: 1
name: race-count-comes-before-an-exit
tree:
  id: root
  children:
    - {id: a, restart: transient}
    - {id: b, on_start: [ok, {after: 900ms}]}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: wait, for: 100ms, settle: false}
  - {do: count_children, sup: root, settle: false}
  - {do: wait, for: 400ms, settle: false}
  - {do: exit, child: root/a, reason: normal}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b boom
  - exit root/a normal
  - start root/b ok
  - reply count_children specs=2 active=1 supervisors=0 workers=2
  - exit root/b shutdown
  - exit root shutdown
