# With no period given, a restart still counts after 4.5 s, and no longer does after 6.3 s.
version: 1
name: defaults-period-is-five-seconds
tree:
  id: root
  children:
    - {id: s, type: supervisor, restart: temporary, children: [{id: a}]}
    - {id: t, type: supervisor, restart: temporary, children: [{id: a}]}
steps:
  - {do: exit, child: root/s/a, reason: boom}
  - {do: exit, child: root/t/a, reason: boom}
  - {do: wait, for: 4500ms}
  - {do: exit, child: root/s/a, reason: boom}
  - {do: wait, for: 1800ms}
  - {do: exit, child: root/t/a, reason: boom}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root/t/a ok
  - start root/t ok
  - start root ok
  - exit root/s/a boom
  - start root/s/a ok
  - exit root/t/a boom
  - start root/t/a ok
  - exit root/s/a boom
  - exit root/s shutdown
  - exit root/t/a boom
  - start root/t/a ok
  - exit root/t/a shutdown
  - exit root/t shutdown
  - exit root shutdown
