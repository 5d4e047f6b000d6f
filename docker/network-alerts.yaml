# For daemons with --watch. Replicas that watch the same folder raise one alert between them.
groups:
  - name: helmert-networks
    rules:
      # The daemon has confirmed an alarm already, so this does not wait.
      - alert: HelmertStationMoved
        expr: max by (network, id) (helmert_station_alarm) == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.id }} in {{ $labels.network }} has moved."
          description: "/v1/networks/{{ $labels.network }}?table=alarms gives the kind and the size."

      - alert: HelmertStationStale
        expr: max by (network, id) (helmert_station_stale) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.id }} in {{ $labels.network }} has stopped sending positions."

      # Three days suit daily solutions that come a day late. Set this to your feed's delay.
      - alert: HelmertNetworkSilent
        expr: time() - max by (network) (helmert_network_newest_data_timestamp_seconds) > 3 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The newest data of {{ $labels.network }} are {{ $value | humanizeDuration }} old."

      # A file that is being written is skipped for a moment only.
      - alert: HelmertFileSkipped
        expr: max by (network, file) (helmert_network_skipped_file) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.file }} in {{ $labels.network }} cannot be read. The network's warnings say why."

      - alert: HelmertNetworkFailed
        expr: min by (network) (helmert_network_up) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.network }} cannot be analysed. /v1/networks says why."

      # A volume that is no longer mounted looks like an empty folder.
      - alert: HelmertNetworkGone
        expr: >
          max by (network) (max_over_time(helmert_network_newest_data_timestamp_seconds[1d]))
          unless on (network) (helmert_network_newest_data_timestamp_seconds or helmert_network_up == 0)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }} had stations within the last day, and now has none."

      - alert: HelmertWatchStalled
        expr: time() - helmert_watch_last_round_timestamp_seconds > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is no longer getting through its watched folder."
