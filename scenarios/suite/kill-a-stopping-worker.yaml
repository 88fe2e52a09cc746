# A kill from outside ends a wait that no timeout would, and the supervisor goes on to the next child.
version: 1
name: kill-a-stopping-worker
tree:
  id: root
  children:
    - {id: a}
    - {id: b, shutdown: infinity, on_shutdown: [hang]}
steps:
  - {do: stop, settle: false}
  - {do: wait, for: 200ms, settle: false}
  - {do: kill, child: root/b}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - exit root/b killed
  - exit root/a shutdown
  - exit root shutdown
