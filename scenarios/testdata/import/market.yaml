version: 1
name: Market.Application
defaults: elixir
tree:
  id: root
  strategy: rest_for_one
  intensity: 6
  period: 9s
  children:
    # it also holds {:ets, Stalls}
    - id: Stalls
      type: supervisor
      name: Stalls
      strategy: one_for_all
      intensity: 3
      period: 5s
      children:
        - {id: Stalls.PIDPartition0, name: Stalls.PIDPartition0}
    - id: Pool
      type: supervisor
      name: Pool
      strategy: simple_one_for_one
      intensity: 3
      period: 5s
      children:
        # each instance has a name of its own
        - {id: child, maybe_named: true, restart: transient, needs: [root/Stalls/Stalls.PIDPartition0], started_by: root/Agent, instances: 2, on_shutdown: [obey]}
    - {id: Agent, needs_at_start: [root/Pool], on_shutdown: [obey]}
    # it has ended with normal
    - {id: Task, restart: temporary, on_start: [{exit: normal}]}
