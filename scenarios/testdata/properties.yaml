tree:
  id: root
  strategy: rest_for_one
  intensity: 10
  period: 5s
  children: [{id: db}, {id: web}]
properties:
  - {survives: root, under: [{outage: root/db, for: 30s, start_takes: 1s}]}
  - {survives: root, under: [{crashes: root/web, count: 3}]}
  - {runs: root/web, only_while: root/db}
  - {stops_within: 30s}
