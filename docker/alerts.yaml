# For a scrape job named helmert. Shares are of all replicas' requests together.
groups:
  - name: helmert
    rules:
      - alert: HelmertDown
        expr: absent(up{job="helmert"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica answers.

      - alert: HelmertReplicaDown
        expr: up{job="helmert"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: HelmertRestarting
        expr: changes(process_start_time_seconds{job="helmert"}[30m]) > 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting."

      - alert: HelmertRefusing
        expr: >
          sum(rate(helmert_requests_total{route=~"/v1/.*", status="503"}[5m]))
          / sum(rate(helmert_requests_total{route=~"/v1/.*"}[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Over 5% of requests are refused as overload. Add replicas.

      - alert: HelmertMissingDeadlines
        expr: >
          sum(rate(helmert_requests_total{route=~"/v1/.*", status="504"}[5m]))
          / sum(rate(helmert_requests_total{route=~"/v1/.*"}[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of requests pass the deadline.

      - alert: HelmertQueueFilling
        expr: avg_over_time(helmert_queue_depth[5m]) > 0.5 * helmert_queue_capacity
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The queue of {{ $labels.instance }} is over half full."

      - alert: HelmertMemoryBudgetLow
        expr: avg_over_time(helmert_in_flight_bytes[5m]) > 0.8 * helmert_memory_budget_bytes
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Requests hold over 80% of the memory budget of {{ $labels.instance }}."

      - alert: HelmertFitsNotConverging
        expr: >
          sum(rate(helmert_fits_not_converged_total[15m]))
          / sum(rate(helmert_fit_iterations_count[15m])) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over 5% of fits do not converge. Look at the clients' data and options.

      - alert: HelmertLosingLogLines
        expr: increase(helmert_log_dropped_lines_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The log of {{ $labels.instance }} is not being read fast enough."
