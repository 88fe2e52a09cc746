# A child that is between two tries has no process, so its id is already_present, not already_started.
version: 1
name: race-start-child-finds-its-id-restarting
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - {id: a, on_start: [ok, {after: 500ms, result: error}, {after: 200ms}]}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: start_child, sup: root, spec: {id: a}}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a error
  - reply start_child error already_present
  - start root/a ok
  - exit root/a shutdown
  - exit root shutdown
