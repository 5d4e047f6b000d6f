global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml, network-alerts.yaml]

scrape_configs:
  # If the daemon has a token, add: authorization: {credentials_file: /path/to/token}
  - job_name: helmert
    static_configs:
      - targets: ["helmert-1:8080", "helmert-2:8080", "helmert-3:8080"]
