version: 1
name: rest-for-all
tree:
  id: root
  strategy: rest_for_one
  children:
    - {id: a}
    - {id: b}
steps:
  - {do: exit, child: root/b, reason: boom}
failure:
  impl: broken:rest-for-all
  rule: rest-for-one-order
  seed: "2224464784710444"
  digest: "47c098116c5304cc"
