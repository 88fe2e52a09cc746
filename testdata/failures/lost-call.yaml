version: 1
name: lost-call
tree:
  id: root
  children:
    - {id: p3}
steps:
  - {do: exit, child: root/p3, reason: boom, settle: false}
  - {do: get_childspec, sup: root, id: p3}
failure:
  impl: broken:lost-call
  rule: call-answered
  seed: "6975167641912860"
  digest: e39ec3d4653e9aa5
