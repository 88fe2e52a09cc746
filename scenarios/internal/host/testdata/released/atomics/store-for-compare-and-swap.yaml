version: 1
name: restart-transient-3b88f7ff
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
  digest: fecc42a8b7fb4d1d
  schedule: "1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0
    0 0 0 0 0 0 0 0 1 0 0 0 2"
