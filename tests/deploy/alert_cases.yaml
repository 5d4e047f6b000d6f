# Each case states all the alerts that are firing at its end, so it also tests the others' silence.
rule_files: [../../docker/alerts.yaml]
evaluation_interval: 1m

tests:
  - name: busy, but just under every threshold
    interval: 1m
    input_series:
      - &up {series: 'up{job="helmert",instance="a"}', values: 1x40}
      - {series: 'up{job="helmert",instance="b"}', values: 1x37 0x2}
      - {series: 'process_start_time_seconds{job="helmert"}', values: 1x20 2x5 3x5 4x7}
      - &solved
        series: 'helmert_requests_total{route="/v1/estimate",status="200"}'
        values: 0+1000x40
      - {series: 'helmert_requests_total{route="/v1/estimate",status="422"}', values: 0+100x40}
      - {series: 'helmert_requests_total{route="/v1/estimate",status="503"}', values: 0+50x40}
      - {series: 'helmert_requests_total{route="/v1/estimate",status="504"}', values: 0+10x40}
      - {series: 'helmert_requests_total{route="/readyz",status="503"}', values: 0+900x40}
      - {series: helmert_queue_depth, values: 49x40}
      - &capacity {series: helmert_queue_capacity, values: 100x40}
      - {series: helmert_in_flight_bytes, values: 79x40}
      - &budget {series: helmert_memory_budget_bytes, values: 100x40}
      - &fits {series: helmert_fit_iterations_count, values: 0+1000x40}
      - {series: helmert_fits_not_converged_total, values: 0+49x40}
      - {series: helmert_log_dropped_lines_total, values: 7x40}
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: []

  - name: just over every threshold
    interval: 1m
    input_series:
      - *up
      - {series: 'up{job="helmert",instance="b"}', values: 1x30 0x9}
      - {series: 'process_start_time_seconds{job="helmert"}', values: 1x20 2x4 3x4 4x4 5x4}
      - *solved
      - {series: 'helmert_requests_total{route="/v1/estimate",status="503"}', values: 0+60x40}
      - {series: 'helmert_requests_total{route="/v1/estimate",status="504"}', values: 0+12x40}
      - {series: helmert_queue_depth, values: 51x40}
      - *capacity
      - {series: helmert_in_flight_bytes, values: 81x40}
      - *budget
      - *fits
      - {series: helmert_fits_not_converged_total, values: 0+51x40}
      - {series: helmert_log_dropped_lines_total, values: 0x36 1x3}
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="HelmertReplicaDown"}', value: 1}
          - {labels: '{alertname="HelmertRestarting"}', value: 1}
          - {labels: '{alertname="HelmertRefusing"}', value: 1}
          - {labels: '{alertname="HelmertMissingDeadlines"}', value: 1}
          - {labels: '{alertname="HelmertQueueFilling"}', value: 1}
          - {labels: '{alertname="HelmertMemoryBudgetLow"}', value: 1}
          - {labels: '{alertname="HelmertFitsNotConverging"}', value: 1}
          - {labels: '{alertname="HelmertLosingLogLines"}', value: 1}

  - name: the last replica goes
    interval: 1m
    input_series:
      - {series: 'up{job="helmert",instance="a"}', values: 1x37 0x2}
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="HelmertDown"}', value: 1}
