version: 1
name: kill-the-dead
tree:
  id: root
  children:
    - {id: b}
    - {id: c, shutdown: 0s}
failure:
  impl: broken:kill-the-dead
  rule: stop-order
  seed: "7842420264615417"
  digest: "0a66409f0d20328c"
  schedule: "0 1"
