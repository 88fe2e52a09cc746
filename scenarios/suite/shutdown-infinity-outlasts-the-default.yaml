# Infinity is not the default of 5 s under another name, for a worker or for the supervisor above it.
version: 1
name: shutdown-infinity-outlasts-the-default
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a, shutdown: infinity, on_shutdown: [{after: 5400ms}]}
expect:
  - start root/s/a ok
  - start root/s ok
  - start root ok
  - exit root/s/a shutdown
  - exit root/s shutdown
  - exit root shutdown
