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
    - {id: "{ref,pid,fun,port}"}
    # renamed from {ref,pid,fun,port}, which has a slash or reads like a sibling's id
    - {id: "{ref,pid,fun,port}-2"}
    - id: tuples
      type: supervisor
      name: tuples
      strategy: one_for_all
      intensity: 0
      period: 1s
      children:
        # may hold a name: shop_worker:start_link/0 is not on the code path
        # cannot see into it: what shop_worker:start_link/0 starts is not known
        - {id: w, maybe_named: true, shutdown: 2s}
    - id: rooms
      type: supervisor
      name: rooms
      strategy: simple_one_for_one
      intensity: 1
      period: 5s
      children:
        # cannot see into it: shop_sup needs the arguments that start_child gives it; it stays a leaf with default flags
        - {id: room, type: supervisor, restart: temporary, strategy: one_for_one, intensity: 1, period: 5s}
    # shop_sup:init/1 returns ignore here
    - {id: "off", type: supervisor, name: "off", strategy: one_for_one, intensity: 1, period: 5s, on_start: [ignore]}
    # shop_sup:init/1 also starts a process of shop_sup, which is left out
    # shop_sup:init/1 also starts a plain process, which is left out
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
    # cannot see into it: shop_sup:bare/0 starts a plain process, whose children cannot be read; it stays a leaf with default flags
    - {id: bare, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into it: shop_sup:server/0 starts a process of shop_sup, whose children cannot be read; it stays a leaf with default flags
    - {id: server, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into it: shop_sup:broken/0 fails with {badmatch,undefined} (shop_sup.erl:11); it stays a leaf with default flags
    - {id: broken, type: supervisor, strategy: one_for_one, intensity: 1, period: 5s}
    # cannot see into it: shop_sup:init/1 returns the invalid restart sometimes; it stays a leaf with default flags
    - {id: bad, type: supervisor, name: bad, strategy: one_for_one, intensity: 1, period: 5s}
    - id: loop
      type: supervisor
      name: loop
      strategy: one_for_one
      intensity: 1
      period: 5s
      children:
        # cannot see into it: the tree goes on without end here; it stays a leaf with default flags
        - {id: again, type: supervisor, name: loop, strategy: one_for_one, intensity: 1, period: 5s}
