# One crash and one retry use up an intensity of 2, so the next crash is one too many.
version: 1
name: intensity-counts-a-retry-that-succeeds
tree:
  id: root
  intensity: 2
  period: 60s
  children:
    - {id: a, on_start: [ok, error, ok]}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a error
  - start root/a ok
  - exit root/a boom
  - exit root shutdown
