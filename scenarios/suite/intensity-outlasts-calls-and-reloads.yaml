# Neither a reload nor replacing the child that crashed wipes out the restarts so far.
version: 1
name: intensity-outlasts-calls-and-reloads
tree:
  id: root
  period: 60s
  children:
    - {id: a}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: reload, sup: root, spec: {period: 60s, children: [{id: a}]}}
  - {do: terminate_child, sup: root, id: a}
  - {do: delete_child, sup: root, id: a}
  - {do: start_child, sup: root, spec: {id: a}}
  - {do: exit, child: root/a, reason: boom}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - start root/a ok
  - reply reload ok
  - exit root/a shutdown
  - reply terminate_child ok
  - reply delete_child ok
  - start root/a ok
  - reply start_child ok
  - exit root/a boom
  - exit root shutdown
