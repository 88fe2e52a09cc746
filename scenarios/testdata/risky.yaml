tree:
  id: root
  intensity: 10
  period: 30s
  children:
    - {id: db}
    - id: web
      type: supervisor
      shutdown: 3s
      intensity: 10
      period: 1s
      children:
        - {id: listener}
