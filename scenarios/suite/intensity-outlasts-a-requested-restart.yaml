# restart_child does not count as a restart, and does not wipe out those so far either.
version: 1
name: intensity-outlasts-a-requested-restart
tree:
  id: root
  period: 60s
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: terminate_child, sup: root, id: a}
  - {do: restart_child, sup: root, id: a}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a ok
  - exit root/a shutdown
  - reply terminate_child ok
  - start root/a ok
  - reply restart_child ok
  - exit root/a boom
  - exit root shutdown
