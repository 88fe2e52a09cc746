version: 1
name: every-key
max_starts: 500
tree:
  id: root
  name: top
  strategy: rest_for_one
  intensity: 0
  period: 1m30s
  auto_shutdown: any_significant
  on_start: [{after: 1ms}]
  children:
    - {id: a, restart: transient, shutdown: 0s, significant: true, on_start: [ok, hang, {after: 1.5ms, call: parent, result: crash}, {exit: boom}]}
    - {id: b, shutdown: brutal_kill, on_shutdown: [obey, hang, {after: 5ms}, {after: 5ms, result: obey}, {call: root, result: hang}, {reason: shutdown}]}
    - {id: c, shutdown: infinity, backoff: {min: 100us, max: 1h, factor: 1.5, jitter: 0.1, forever: true}}
    - id: pool
      type: supervisor
      shutdown: 5s
      strategy: simple_one_for_one
      max_children: 2
      children:
        - {id: conn, restart: temporary}
steps:
  - {do: exit, child: root/a, reason: shutdown:done, settle: false}
  - {do: kill, child: root/pool/c1}
  - {do: wait, for: 1h}
  - {do: outage, child: root/c, for: 30s}
  - {do: start_child, sup: root/pool, id: c1, from: root/b}
  - {do: start_child, sup: root, spec: {id: s, type: supervisor, children: [{id: w}]}}
  - {do: terminate_child, sup: root/s, id: w}
  - {do: restart_child, sup: root, id: nobody}
  - {do: delete_child, sup: root, id: a}
  - {do: get_childspec, sup: root/pool, id: conn}
  - {do: which_children, sup: root}
  - {do: count_children, sup: root}
  - {do: reload, sup: root, spec: {intensity: 2, children: [{id: new}, {id: a}]}}
  - {do: reload, sup: root/s, result: ignore}
  - {do: exit, child: root/new, reason: normal}
  - {do: stop, sup: root/s, reason: boom}
  - {do: stop}
expect:
  - start root/a ok
  - reply which_children a=running
failure:
  impl: broken:slow
  rule: start-order
  seed: "18446744073709551615"
  digest: "00ff"
  schedule: "0 2 1"
