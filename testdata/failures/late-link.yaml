version: 1
name: late-link
tree:
  id: root
  children:
    - {id: a, on_start: [{exit: boom}]}
failure:
  impl: broken:late-link
  rule: restart-permanent
  seed: "6680931656977695"
  digest: "8e4425776235ed93"
