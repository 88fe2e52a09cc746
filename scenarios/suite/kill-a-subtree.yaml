# A killed supervisor is restarted at once. Its old child gets the exit signal, and outlives it.
version: 1
name: kill-a-subtree
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a, on_shutdown: [{after: 300ms, result: obey}, obey]}
steps:
  - {do: kill, child: root/s}
  - {do: wait, for: 600ms}
  - {do: count_children, sup: root/s}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root ok
  - exit root/s killed
  - start root/s/a ok
  - start root/s ok
  - exit root/s/a killed
  - reply count_children specs=1 active=1 supervisors=0 workers=1
  - exit root/s/a shutdown
  - exit root/s shutdown
  - exit root shutdown
