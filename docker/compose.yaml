# Three replicas behind HAProxy, with an invented network of stations, Prometheus and Grafana:
#     docker compose -f docker/compose.yaml up --build
# The service is then on localhost:8080, Prometheus on localhost:9090 and Grafana on localhost:3000.

x-replica: &replica
  build: ..
  environment:
    # Long enough for HAProxy to see /readyz fail.
    HELMERT_DRAIN_DELAY: "2"
    HELMERT_WATCH: /srv/networks
  # To watch stations of your own, put their folder's path in place of `networks`.
  volumes: ["networks:/srv/networks:ro"]
  # The number of workers and the memory budget follow these two.
  cpus: 2
  mem_limit: 4g
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 135s
  restart: unless-stopped
  logging: {driver: local}

services:
  helmert-1: *replica
  helmert-2: *replica
  helmert-3: *replica

  example-network:
    image: docker.io/library/debian:bookworm-slim
    command: [sh, /example-network.sh, /srv/networks]
    volumes: ["./example-network.sh:/example-network.sh:ro", "networks:/srv/networks"]
    network_mode: none

  haproxy:
    image: docker.io/library/haproxy:2.6
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    ports: ["127.0.0.1:8080:8080"]
    depends_on: [helmert-1, helmert-2, helmert-3]
    restart: unless-stopped

  prometheus:
    image: docker.io/prom/prometheus:v2.42.0
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - ./network-alerts.yaml:/etc/prometheus/network-alerts.yaml:ro
      - metrics:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: docker.io/grafana/grafana:11.2.0
    environment:
      GF_INSTALL_PLUGINS: yesoreyeram-infinity-datasource 2.10.0
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/networks.json
    volumes:
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes:
  metrics:
  networks:
