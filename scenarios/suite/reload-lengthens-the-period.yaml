# A restart that still counts at a reload goes on counting for the new period.
version: 1
name: reload-lengthens-the-period
tree:
  id: root
  period: 2s
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: reload, sup: root, spec: {period: 60s, children: [{id: a}]}}
  - {do: wait, for: 3300ms}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a ok
  - reply reload ok
  - exit root/a boom
  - exit root shutdown
