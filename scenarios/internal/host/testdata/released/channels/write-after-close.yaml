version: 1
name: restart-transient-a8397031
tree:
  id: root
  children:
    - {id: a, restart: transient}
steps:
  - {do: exit, child: root/a, reason: boom}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: restart-transient
  seed: "8498871037046174"
  digest: b37802c5fd11b0b3
  schedule: "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1"
