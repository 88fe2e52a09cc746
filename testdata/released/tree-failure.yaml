version: 1
name: root-survives-under-an-outage-of-root-db-for-1m30s-root-web--6d15acd0
tree:
  id: root
  intensity: 10
  period: 1m
  children:
    - {id: db}
    - {id: web}
steps:
  - {do: outage, child: root/db, for: 1ms}
  - {do: exit, child: root/db, reason: boom}
failure:
  impl: sup
  rule: "root survives (under an outage of root/db for 1m30s, root/web crashing x1)"
  seed: "0"
  digest: "6bf8c7a5efe9f053"
