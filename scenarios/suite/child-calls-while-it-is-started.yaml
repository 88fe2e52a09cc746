# No timeout covers a start, so a child that calls its supervisor from its start function waits forever.
version: 1
name: child-calls-while-it-is-started
tree:
  id: root
  children:
    - {id: a}
    - {id: b, on_start: [{call: parent}]}
    - {id: c}
expect:
  - start root/a ok
