# Only the restarting supervisor is busy: the root above it answers.
version: 1
name: child-calls-an-ancestor-while-it-is-restarted
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a, on_start: [ok, {call: root}]}
steps:
  - {do: exit, child: root/s/a, reason: boom}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root ok
  - exit root/s/a boom
  - reply count_children specs=1 active=1 supervisors=1 workers=0
  - start root/s/a ok
  - exit root/s/a shutdown
  - exit root/s shutdown
  - exit root shutdown
