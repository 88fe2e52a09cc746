# The new strategy and intensity apply from the next exit on.
version: 1
name: reload-changes-flags
tree:
  id: root
  intensity: 0
  children:
    - {id: a}
    - {id: b}
steps:
  - {do: reload, sup: root, spec: {strategy: one_for_all, intensity: 1, period: 60s, children: [{id: a}, {id: b}]}}
  - {do: exit, child: root/a, reason: boom}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - reply reload ok
  - exit root/a boom
  - exit root/b shutdown
  - start root/a ok
  - start root/b ok
  - exit root/a boom
  - exit root/b shutdown
  - exit root shutdown
