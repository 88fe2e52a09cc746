# A pool keeps its own count of restarting children, which must go down again when the retry succeeds.
version: 1
name: race-count-finds-a-pools-child-restarting
tree:
  id: root
  strategy: simple_one_for_one
  intensity: 5
  period: 60s
  children:
    - {id: conn, on_start: [ok, {after: 500ms, result: error}, {after: 200ms}]}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: exit, child: root/c1, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: count_children, sup: root}
  - {do: count_children, sup: root}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - exit root/c1 boom
  - start root/c1 error
  - reply count_children specs=1 active=0 supervisors=0 workers=1
  - start root/c1 ok
  - reply count_children specs=1 active=1 supervisors=0 workers=1
  - exit root/c1 shutdown
  - exit root shutdown
