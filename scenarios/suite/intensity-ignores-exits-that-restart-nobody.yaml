# A temporary child's crash and a transient child's clean exit leave the one allowed restart unused.
version: 1
name: intensity-ignores-exits-that-restart-nobody
tree:
  id: root
  period: 60s
  children:
    - {id: a, restart: temporary}
    - {id: b, restart: transient}
    - {id: c}
steps:
  - {do: exit, child: root/a, reason: boom}
  - {do: exit, child: root/b, reason: "shutdown:done"}
  - {do: exit, child: root/c, reason: boom}
expect:
  - start root/a ok
  - start root/b ok
  - start root/c ok
  - start root ok
  - exit root/a boom
  - exit root/b shutdown:done
  - exit root/c boom
  - start root/c ok
  - exit root/c shutdown
  - exit root shutdown
