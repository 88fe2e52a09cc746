version: 1
name: restart-transient-27924d20
tree:
  id: root
  intensity: 2
  children:
    - {id: a}
    - {id: b, restart: transient}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: exit, child: root/b, reason: boom}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: restart-transient
  seed: "1044947710104381"
  digest: "3de4e0eda5553975"
  schedule: "0 0 0 1 1 0 0 0 0 0 0 0 1 1 0 1 1 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 2 0 0
    0 0 3 3 0 0 1 0 1 0 1 1 2 0 0 0 0 2 2 1 0 2 0 0 0 0 0 0 0 0 0 0 2 0 1 1 1"
