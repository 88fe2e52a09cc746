version: 1
name: short-window
tree:
  id: root
  intensity: 10
  period: 1s
  children:
    - {id: a, on_start: [ok, {after: 100ms, result: error}]}
steps:
  - {do: exit, child: root/a, reason: boom}
failure:
  impl: broken:short-window
  rule: intensity-counts-retries
  seed: "4394969033195536"
  digest: a4eeae650c18820d
