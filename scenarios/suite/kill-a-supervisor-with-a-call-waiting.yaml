# A call that waits behind a slow restart fails as soon as its supervisor is killed.
version: 1
name: kill-a-supervisor-with-a-call-waiting
tree:
  id: root
  children:
    - {id: a, on_start: [ok, hang]}
steps:
  - {do: exit, child: root/a, reason: boom, settle: false}
  - {do: wait, for: 200ms, settle: false}
  - {do: which_children, sup: root, settle: false}
  - {do: wait, for: 200ms, settle: false}
  - {do: kill, child: root}
expect:
  - start root/a ok
  - start root ok
  - exit root/a boom
  - exit root killed
  - reply which_children error noproc
