# A finite shutdown that is long enough changes nothing, even if a child below has to be killed.
version: 1
name: subtree-stops-within-its-shutdown
tree:
  id: root
  children:
    - id: s
      type: supervisor
      shutdown: 2s
      children:
        - {id: a, on_shutdown: [{after: 50ms}]}
        - {id: b, shutdown: 50ms, on_shutdown: [hang]}
expect:
  - start root/s/a ok
  - start root/s/b ok
  - start root/s ok
  - start root ok
  - exit root/s/b killed
  - exit root/s/a shutdown
  - exit root/s shutdown
  - exit root shutdown
