# Each crash comes within a period of the last, yet the first has expired by the third: the window slides.
# The fourth shows that the second has not expired with it.
version: 1
name: intensity-window-slides
tree:
  id: root
  intensity: 2
  period: 2s
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: wait, for: 1700ms}
  - {do: exit, child: root/a, reason: boom}
  - {do: wait, for: 1650ms}
  - {do: exit, child: root/a, reason: boom}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a ok
  - exit root/a boom
  - start root/a ok
  - exit root/a boom
  - start root/a ok
  - exit root/a boom
  - exit root shutdown
