# A supervisor with a finite shutdown is killed halfway through its own. The child that it had not come to
# gets the reason killed, and the one that it was waiting for outlives it.
version: 1
name: subtree-overruns-its-shutdown
tree:
  id: root
  children:
    - id: s
      type: supervisor
      shutdown: 200ms
      children:
        - {id: a, on_shutdown: [{after: 200ms, result: obey}]}
        - {id: b, on_shutdown: [{after: 700ms}]}
steps:
  - {do: terminate_child, sup: root, id: s}
  - {do: wait, for: 800ms}
  - {do: which_children, sup: root}
expect:
  - start root/s/a ok
  - start root/s/b ok
  - start root/s ok
  - start root ok
  - exit root/s killed
  - reply terminate_child ok
  - exit root/s/a killed
  - exit root/s/b shutdown
  - reply which_children s=undefined
  - exit root shutdown
