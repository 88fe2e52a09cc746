version: 1
name: restart-permanent-1430aa98
tree:
  id: root
  intensity: 2
  children:
    - {id: b}
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: exit, child: root/b, reason: boom}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: restart-permanent
  seed: "5640908083250227"
  digest: "80ab16f2b1ad4026"
  schedule: "0 0 0 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0 0 1 1 0 0 0 0 0 0 0 0
    0 0 0 0 0 2 0 0 0 0 0 0 0 0 0 1 2"
