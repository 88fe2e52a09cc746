# Under brutal_kill a supervisor stops nobody. Its child learns of it from the exit signal.
version: 1
name: subtree-is-killed-brutally
tree:
  id: root
  children:
    - id: s
      type: supervisor
      shutdown: brutal_kill
      children:
        - {id: a, on_shutdown: [{after: 200ms, result: obey}]}
steps:
  - {do: terminate_child, sup: root, id: s}
  - {do: wait, for: 500ms}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root ok
  - exit root/s killed
  - reply terminate_child ok
  - exit root/s/a killed
  - exit root shutdown
