version: 1
name: short-window
tree:
  id: root
  period: 1ms
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: wait, for: 1ms}
  - {do: exit, child: root/a, reason: boom}
failure:
  impl: broken:short-window
  rule: intensity-exceeded
  seed: "1"
  digest: a9c65fd295c5d830
