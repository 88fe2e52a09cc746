# The time runs from each child's own signal: not from its start, nor from the beginning of the supervisor's stop.
version: 1
name: shutdown-time-is-each-childs-own
tree:
  id: root
  children:
    - {id: a, shutdown: 700ms, on_shutdown: [{after: 450ms}]}
    - {id: b, shutdown: 700ms, on_shutdown: [{after: 450ms}]}
steps:
  - {do: wait, for: 700ms}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root shutdown
