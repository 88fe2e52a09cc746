# A supervisor whose parent is killed stops its children in order, and then passes the reason on.
version: 1
name: kill-the-root
tree:
  id: root
  children:
    - id: s
      type: supervisor
      children:
        - {id: a}
        - {id: b}
steps:
  - {do: kill, child: root}
  - {do: wait, for: 200ms}
  - {do: which_children, sup: root/s}
expect:
  - start root/s/a ok
  - start root/s/b ok
  - start root/s ok
  - start root ok
  - exit root killed
  - exit root/s/b shutdown
  - exit root/s/a shutdown
  - exit root/s killed
  - reply which_children error noproc
