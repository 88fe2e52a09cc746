# If init fails, answers ignore or returns an invalid spec, the old flags stay, although the new ones are valid.
version: 1
name: reload-that-fails-changes-nothing
tree:
  id: root
  children:
    - {id: a}
    - {id: b}
steps:
  - {do: reload, sup: root, result: error}
  - {do: reload, sup: root, result: ignore}
  - {do: reload, sup: root, spec: {strategy: one_for_all, children: [{id: c}, {id: c}]}}
  - {do: exit, child: root/a, reason: boom}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root ok
  - reply reload error start_failed
  - reply reload ok
  - reply reload error invalid_spec
  - exit root/a boom
  - start root/a ok
  - reply which_children a=running b=running
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root shutdown
