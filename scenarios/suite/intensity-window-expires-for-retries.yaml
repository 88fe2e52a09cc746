# Retries leave the window as other restarts do, so the whole intensity is there again after a quiet period.
version: 1
name: intensity-window-expires-for-retries
tree:
  id: root
  intensity: 2
  period: 1s
  children:
    - {id: a, on_start: [ok, error, ok, error, ok]}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: wait, for: 2400ms}
  - {do: exit, child: root/a, reason: boom}
  - {do: count_children, sup: root}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a error
  - start root/a ok
  - exit root/a boom
  - start root/a error
  - start root/a ok
  - reply count_children specs=1 active=1 supervisors=0 workers=1
  - exit root/a shutdown
  - exit root shutdown
