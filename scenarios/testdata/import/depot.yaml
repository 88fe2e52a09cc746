version: 1
name: depot_sup
defaults: otp
tree:
  id: root
  strategy: one_for_one
  intensity: 7
  period: 5s
  children:
    - {id: store, name: store, ends_with: [root/client], on_shutdown: [obey]}
    - {id: client, needs: [root/store], on_shutdown: [obey]}
    - {id: world, name: "{global,world}", on_shutdown: [{after: 100ms}]}
    - {id: table, name: "{ets,stock}", on_start: [{after: 200ms}], on_shutdown: [obey]}
    # may hold a name: it listens on a port that the system picks here
    - {id: listener, maybe_named: true, on_shutdown: [obey]}
    # its start returns ignore here
    - {id: "off", on_start: [ignore]}
    - {id: stuck, shutdown: 50ms, on_shutdown: [hang]}
    # its spec says supervisor, but it is none
    - {id: mistyped, shutdown: infinity, on_shutdown: [obey]}
    # its spec says worker, but it starts a supervisor
    - id: untyped
      type: supervisor
      shutdown: 5s
      strategy: one_for_all
      intensity: 1
      period: 5s
      children:
        # renamed from {"a/b",ref}, which has a slash or reads like a sibling's id
        - {id: "{\"a_b\",ref}", on_shutdown: [obey]}
        # renamed from {"a/b",ref}, which has a slash or reads like a sibling's id
        - {id: "{\"a_b\",ref}-2", on_shutdown: [obey]}
    - id: server
      type: supervisor
      strategy: rest_for_one
      intensity: 1
      period: 5s
      children:
        - {id: socket, name: socket, restart: transient, on_shutdown: [obey]}
        - {id: acceptor, needs_at_start: [root/server/socket], on_shutdown: [obey]}
        - {id: closer, ends_at_stop: [root/server/socket]}
    # a worker that starts a supervisor and is linked to it; it counts as ending when that does
    - id: owner
      type: supervisor
      shutdown: 5s
      links: true
      children:
        - id: depot
          type: supervisor
          strategy: simple_one_for_one
          intensity: 1
          period: 5s
          children:
            - {id: job, restart: temporary, started_by: root/owner, instances: 1, replaced: true, on_shutdown: [obey]}
    - id: alike
      type: supervisor
      name: alike
      strategy: simple_one_for_one
      intensity: 1
      period: 5s
      children:
        - {id: job, started_by: root/filler, instances: 2, on_shutdown: [obey]}
    # a pool whose children differ, so each is listed; the real one stops them all at once
    - id: unlike
      type: supervisor
      name: unlike
      strategy: one_for_one
      intensity: 1
      period: 5s
      children:
        - {id: "1", started_by: root/filler, on_shutdown: [obey]}
        - {id: "2", started_by: root/filler}
    - {id: filler, needs_at_start: [root/alike, root/unlike], on_start: [{after: 100ms}], on_shutdown: [obey]}
    # warning: it only answers which_children, so it counts as giving up at the first crash; give it its flags, and its children their specs
    - id: herd
      type: supervisor
      strategy: one_for_one
      intensity: 0
      period: 5s
      children:
        - {id: member, on_shutdown: [obey]}
    - {id: late, started_by: boot, on_shutdown: [obey]}
