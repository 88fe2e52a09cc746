# The last running significant child finishes while another is between two tries, which keeps the supervisor alive.
version: 1
name: race-restarting-child-holds-off-all-significant
tree:
  id: root
  auto_shutdown: all_significant
  intensity: 5
  period: 60s
  children:
    - {id: a, restart: transient, significant: true, on_start: [ok, {after: 500ms, result: error}, ok]}
    - {id: b, restart: transient, significant: true}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: exit, child: root/b, reason: normal}
  - {do: which_children, sup: root}
  - {do: exit, child: root/a, reason: normal}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/a boom
  - exit root/b normal
  - start root/a error
  - start root/a ok
  - reply which_children a=running b=undefined
  - exit root/a normal
  - exit root shutdown
