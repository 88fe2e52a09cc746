version: 1
name: restart-permanent-63c9deb2
tree:
  id: root
  intensity: 2
  children:
    - {id: b}
    - {id: c}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: exit, child: root/c, reason: boom}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: restart-permanent
  seed: "3737927051331443"
  digest: e1b912b897c70dab
  schedule: "0 0 1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 0 0 1 1 0 0 0 0
    0 0 1 1 0 1 0 0 1 1 1 1 1 1"
