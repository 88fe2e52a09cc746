# The group restart swallows the exit, so it causes no automatic shutdown.
version: 1
name: race-significant-child-finishes-during-a-group-restart
tree:
  id: root
  strategy: one_for_all
  auto_shutdown: any_significant
  children:
    - {id: a, restart: transient, significant: true}
    - {id: b, on_shutdown: [{after: 500ms}, obey]}
    - {id: c}
steps:
  - {do: exit, child: root/c, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: exit, child: root/a, reason: normal}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root/c ok
  - start root ok
  - exit root/c boom
  - exit root/a normal
  - exit root/b shutdown
  - start root/a ok
  - start root/b ok
  - start root/c ok
  - reply which_children a=running b=running c=running
  - exit root/c shutdown
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root shutdown
