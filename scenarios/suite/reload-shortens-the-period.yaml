# The new period holds for a restart from before the reload too.
version: 1
name: reload-shortens-the-period
tree:
  id: root
  period: 60s
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: reload, sup: root, spec: {period: 1s, children: [{id: a}]}}
  - {do: wait, for: 2300ms}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a ok
  - reply reload ok
  - exit root/a boom
  - start root/a ok
  - exit root/a shutdown
  - exit root shutdown
