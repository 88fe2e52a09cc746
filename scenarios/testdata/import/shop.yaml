version: 1
name: Shop.Supervisor
defaults: elixir
tree:
  id: root
  strategy: one_for_one
  intensity: 3
  period: 5s
  children:
    - {id: Shop.Repo}
    - id: Shop.Names
      type: supervisor
      name: Shop.Names
      strategy: one_for_all
      intensity: 3
      period: 5s
      children:
        - {id: Shop.Names.PIDPartition0, name: Shop.Names.PIDPartition0}
        - {id: Shop.Names.PIDPartition1, name: Shop.Names.PIDPartition1}
    - id: Shop.Rooms
      type: supervisor
      name: Shop.Rooms
      strategy: simple_one_for_one
      intensity: 3
      period: 5s
      children:
        # stands for the children that are started at run time; give it their restart and shutdown
        - {id: child, maybe_named: true}
    - id: tasks
      type: supervisor
      name: "{:global, :tasks}"
      strategy: simple_one_for_one
      intensity: 3
      period: 5s
      children:
        - {id: task, restart: temporary}
    - id: Shop.Carts
      type: supervisor
      strategy: simple_one_for_one
      intensity: 3
      period: 1m
      max_children: 50
      children:
        # stands for the children that are started at run time; give it their restart and shutdown
        - {id: child, maybe_named: true}
    - id: Shop.Web
      type: supervisor
      name: Shop.Web
      strategy: one_for_all
      intensity: 3
      period: 5s
      children:
        - {id: "{:listener, \"80\"}", shutdown: infinity}
    # its spec says worker, but it starts a supervisor
    - id: "{:untyped, ref}"
      type: supervisor
      shutdown: 5s
      strategy: simple_one_for_one
      intensity: 3
      period: 5s
      children:
        - {id: task, restart: temporary}
    - {id: Task, restart: temporary}
