# Each case states all the alerts that are firing at its end. Time starts at 0.
rule_files: [../../docker/network-alerts.yaml]
evaluation_interval: 1m

tests:
  - name: a healthy network, through a restart and a file that was being written
    interval: 1m
    input_series:
      - {series: 'helmert_station_alarm{network="a",id="P"}', values: 0x40}
      - {series: 'helmert_station_stale{network="a",id="P"}', values: 0x30 1x9}
      - {series: 'helmert_network_skipped_file{network="a",file="P.csv"}', values: _x30 1x10}
      - {series: 'helmert_network_up{network="a"}', values: 1x37 0x2}
      - {series: 'helmert_network_newest_data_timestamp_seconds{network="a"}', values: -250000+0x37 stale}
      - {series: helmert_watch_last_round_timestamp_seconds, values: 0+60x37 0x2}
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: []

  - name: everything at once, with one alert for two replicas
    interval: 1m
    input_series:
      - {series: 'helmert_station_alarm{network="a",id="P",instance="1"}', values: 0x39 1}
      - {series: 'helmert_station_alarm{network="a",id="P",instance="2"}', values: 0x39 1}
      - {series: 'helmert_station_stale{network="a",id="Q"}', values: 0x20 1x19}
      - {series: 'helmert_network_skipped_file{network="a",file="P.csv"}', values: _x20 1x20}
      - {series: 'helmert_network_newest_data_timestamp_seconds{network="a"}', values: -260000+0x40}
      - {series: 'helmert_network_up{network="failed"}', values: 1x30 0x9}
      - {series: 'helmert_network_newest_data_timestamp_seconds{network="failed"}', values: 0x30 stale}
      - {series: 'helmert_network_newest_data_timestamp_seconds{network="gone"}', values: 0x30 stale}
      - {series: helmert_watch_last_round_timestamp_seconds, values: 0+60x25 1500x14}
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="HelmertStationMoved"}', value: 1}
          - {labels: '{alertname="HelmertStationStale"}', value: 1}
          - {labels: '{alertname="HelmertNetworkSilent"}', value: 1}
          - {labels: '{alertname="HelmertFileSkipped"}', value: 1}
          - {labels: '{alertname="HelmertNetworkFailed"}', value: 1}
          - {labels: '{alertname="HelmertNetworkGone"}', value: 1}
          - {labels: '{alertname="HelmertWatchStalled"}', value: 1}
