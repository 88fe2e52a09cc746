# A retry queues behind a stop request that came during the failed start, so it is never made.
version: 1
name: race-stop-overtakes-a-retry
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - {id: a}
    - {id: b, on_start: [ok, {after: 700ms, result: error}, ok]}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: wait, for: 150ms, settle: false}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b boom
  - start root/b error
  - exit root/a shutdown
  - exit root shutdown
