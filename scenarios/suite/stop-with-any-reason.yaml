# The children get shutdown, whatever the reason. Only the supervisor exits with it.
version: 1
name: stop-with-any-reason
tree:
  id: root
  children:
    - {id: a}
    - {id: b}
steps:
  - {do: stop, sup: root, reason: boom}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root boom
