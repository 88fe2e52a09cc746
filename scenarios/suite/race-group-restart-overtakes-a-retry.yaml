# An earlier child's restart also starts the one that was waiting for a retry. The retry is then dropped, uncounted.
version: 1
name: race-group-restart-overtakes-a-retry
tree:
  id: root
  strategy: rest_for_one
  intensity: 3
  period: 60s
  children:
    - {id: a}
    - {id: b, on_start: [ok, {after: 500ms, result: error}, ok]}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
  - {do: exit, child: root/a, reason: boom}
  - {do: exit, child: root/b, reason: boom}
  - {do: exit, child: root/b, reason: boom}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b boom
  - exit root/a boom
  - start root/b error
  - start root/a ok
  - start root/b ok
  - exit root/b boom
  - start root/b ok
  - exit root/b boom
  - exit root/a shutdown
  - exit root shutdown
