# A subtree that is between two tries is still one of the pool's supervisors.
version: 1
name: race-count-finds-a-pools-subtree-restarting
tree:
  id: root
  strategy: simple_one_for_one
  intensity: 5
  period: 60s
  children:
    - {id: session, type: supervisor, on_start: [ok, {after: 500ms, result: error}, {after: 200ms}]}
steps:
  - {do: start_child, sup: root, id: s1}
  - {do: kill, child: root/s1, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: count_children, sup: root}
expect:
  - start root ok
  - start root/s1 ok
  - reply start_child ok
  - exit root/s1 killed
  - start root/s1 error
  - reply count_children specs=1 active=0 supervisors=1 workers=0
  - start root/s1 ok
  - exit root/s1 shutdown
  - exit root shutdown
