version: 1
name: shop_sup
defaults: otp
tree:
  id: root
  strategy: rest_for_one
  intensity: 7
  period: 10s
  children:
    - {id: db, restart: transient, shutdown: brutal_kill}
    # renamed from db, which has a slash or reads like a sibling's id
    - {id: db-2}
    - {id: "{conn,1}"}
    # renamed from a/b, which has a slash or reads like a sibling's id
    - {id: a_b}
    - {id: größe}
    - id: tuples
      type: supervisor
      name: tuples
      strategy: one_for_all
      intensity: 0
      period: 1s
      children:
        - {id: w, shutdown: 2s}
    - id: rooms
      type: supervisor
      name: rooms
      strategy: simple_one_for_one
      intensity: 1
      period: 5s
      children:
        # cannot see into this supervisor, so it stays a leaf with default flags: shop_sup needs the arguments that start_child gives it
        - {id: room, type: supervisor, restart: temporary, strategy: one_for_one, intensity: 1, period: 5s}
    # shop_sup:init/1 returns ignore here
    - {id: "off", type: supervisor, name: "off", strategy: one_for_one, intensity: 1, period: 5s, on_start: [ignore]}
    # shop_sup:init/1 also starts a plain process, which is left out
    # shop_sup:init/1 also starts a process of shop_sup, which is left out
    - {id: busy, type: supervisor, name: busy, strategy: one_for_one, intensity: 1, period: 5s}
    # its spec says worker, but it starts a supervisor
    - id: mislabelled
      type: supervisor
      shutdown: 5s
      strategy: one_for_one
      intensity: 1
      period: 5s
      auto_shutdown: any_significant
      children:
        - {id: s, restart: transient, significant: true}
    # cannot see into this supervisor, so it stays a leaf with default flags: shop_sup:bare/0 starts a plain process, whose children cannot be read
    - {id: bare, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into this supervisor, so it stays a leaf with default flags: shop_sup:server/0 starts a process of shop_sup, whose children cannot be read
    - {id: server, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into this supervisor, so it stays a leaf with default flags: shop_sup:broken/0 fails with {badmatch,undefined}
    - {id: broken, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into this supervisor, so it stays a leaf with default flags: shop_sup:init/1 returns the invalid restart sometimes
    - {id: bad, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    - id: loop
      type: supervisor
      name: loop
      strategy: one_for_one
      intensity: 1
      period: 5s
      children:
        # cannot see into this supervisor, so it stays a leaf with default flags: the tree goes on without end here
        - {id: again, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
