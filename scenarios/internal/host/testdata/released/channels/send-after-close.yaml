version: 1
name: panic-457a9501
max_starts: 60
tree:
  id: root
  children:
    - {id: a}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: panic
  seed: "3316356330981164"
  digest: "5b5c13cd0faf4306"
  schedule: "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1"
