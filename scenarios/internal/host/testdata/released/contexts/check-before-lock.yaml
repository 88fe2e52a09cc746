version: 1
name: stop-order-73686a8f
tree:
  id: root
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
failure:
  impl: sim:go:scenarios/impl/inproc/hosted/testdata/libraries
  rule: stop-order
  seed: "257770393668077"
  digest: dc9ff249aae0bb68
  schedule: "0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 1 0 1 0 0 0 2"
