apiVersion: 1
providers:
  - {name: helmert, type: file, options: {path: /etc/grafana/provisioning/dashboards}}
