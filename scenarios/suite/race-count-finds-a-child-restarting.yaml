# Between two tries a child is counted, but not as active.
version: 1
name: race-count-finds-a-child-restarting
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - {id: a, on_start: [ok, {after: 500ms, result: error}, {after: 200ms}]}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: count_children, sup: root}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a error
  - reply count_children specs=1 active=0 supervisors=0 workers=1
  - start root/a ok
  - exit root/a shutdown
  - exit root shutdown
