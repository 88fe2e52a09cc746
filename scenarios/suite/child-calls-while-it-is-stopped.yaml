# A supervisor answers nothing while it stops a child, so a child that calls it on the way out is killed.
version: 1
name: child-calls-while-it-is-stopped
tree:
  id: root
  children:
    - {id: a}
    - {id: b, shutdown: 200ms, on_shutdown: [{call: parent}]}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b killed
  - exit root/a shutdown
  - exit root shutdown
