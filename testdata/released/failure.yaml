version: 1
name: rest-for-one-order-0e007bd7
tree:
  id: root
  strategy: rest_for_one
  children:
    - {id: c}
    - {id: d}
steps:
  - {do: exit, child: root/d, reason: boom}
failure:
  impl: broken:rest-for-all
  rule: rest-for-one-order
  seed: "1542759852804561"
  digest: e650bd751f83d3d7
