version: 1
name: lost-exit
tree:
  id: root
  intensity: 2
  children:
    - {id: a}
    - {id: b}
steps:
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: exit, child: root/a, reason: boom}
failure:
  impl: broken:lost-exit
  rule: restart-permanent
  seed: "4504824578860106"
  digest: d7c04dab7155eb1d
