# A child that stops late does not put off the kill of the other, which would else have had time to finish.
version: 1
name: pool-has-one-timer-for-its-stop
tree:
  id: root
  strategy: simple_one_for_one
  children:
    - {id: conn, shutdown: 800ms, on_shutdown: [{after: 1200ms}, {after: 550ms}]}
steps:
  - {do: start_child, sup: root, id: c1}
  - {do: start_child, sup: root, id: c2}
  - {do: exit, child: root/c2, reason: boom}
expect:
  - start root ok
  - start root/c1 ok
  - reply start_child ok
  - start root/c2 ok
  - reply start_child ok
  - exit root/c2 boom
  - start root/c2 ok
  - exit root/c1 killed
  - exit root/c2 shutdown
  - exit root shutdown
