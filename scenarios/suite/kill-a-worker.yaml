# A kill is a crash: a permanent and a transient child come back, and a temporary one is forgotten.
version: 1
name: kill-a-worker
tree:
  id: root
  intensity: 5
  period: 60s
  children:
    - {id: a}
    - {id: b, restart: transient}
    - {id: c, restart: temporary}
steps:
  - {do: kill, child: root/a}
  - {do: kill, child: root/b}
  - {do: kill, child: root/c}
  - {do: which_children, sup: root}
expect:
  - start root/a ok
  - start root/b ok
  - start root/c ok
  - start root ok
  - exit root/a killed
  - start root/a ok
  - exit root/b killed
  - start root/b ok
  - exit root/c killed
  - reply which_children a=running b=running
  - exit root/b shutdown
  - exit root/a shutdown
  - exit root shutdown
