# However a named supervisor ends, even in a start that fails, the next one can take its name.
version: 1
name: name-is-free-for-the-successor
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - {id: s, type: supervisor, name: db, on_start: [ok, ok, error, ok]}
steps:
  - {do: kill, child: root/s}
  - {do: stop, sup: root/s, reason: boom}
  - {do: which_children, sup: root}
expect:
  - start root/s ok
  - start root ok
  - exit root/s killed
  - start root/s ok
  - exit root/s boom
  - start root/s error
  - start root/s ok
  - reply which_children s=running
  - exit root/s shutdown
  - exit root shutdown
