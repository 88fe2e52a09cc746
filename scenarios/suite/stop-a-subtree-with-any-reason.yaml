# To its parent, a stopped supervisor is a child that has exited: a transient one is restarted after a crash only.
version: 1
name: stop-a-subtree-with-any-reason
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - id: s
      type: supervisor
      restart: transient
      children:
        - {id: a}
steps:
  - {do: stop, sup: root/s, reason: boom}
  - {do: stop, sup: root/s, reason: "shutdown:done"}
  - {do: restart_child, sup: root, id: s}
  - {do: stop, sup: root/s, reason: normal}
  - {do: which_children, sup: root}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root ok
  - exit root/s/a shutdown
  - exit root/s boom
  - start root/s/a ok
  - start root/s ok
  - exit root/s/a shutdown
  - exit root/s shutdown:done
  - start root/s/a ok
  - start root/s ok
  - reply restart_child ok
  - exit root/s/a shutdown
  - exit root/s normal
  - reply which_children s=undefined
  - exit root shutdown
