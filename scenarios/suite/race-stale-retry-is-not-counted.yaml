# A retry that terminate_child has cancelled uses up none of the intensity, so there is room for one more restart.
version: 1
name: race-stale-retry-is-not-counted
tree:
  id: root
  intensity: 2
  period: 60s
  children:
    - {id: a, on_start: [ok, {after: 500ms, result: error}]}
    - {id: b}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: terminate_child, sup: root, id: a}
  - {do: exit, child: root/b, reason: boom}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/a boom
  - start root/a error
  - reply terminate_child ok
  - exit root/b boom
  - start root/b ok
  - reply which_children a=undefined b=running
  - exit root/b shutdown
  - exit root shutdown
