# Three replicas behind HAProxy, watched by Prometheus:
#     docker compose -f docker/compose.yaml up --build
# The service is then on localhost:8080, and Prometheus on localhost:9090.

x-replica: &replica
  build: ..
  environment:
    # Long enough for HAProxy to see /readyz fail.
    HELMERT_DRAIN_DELAY: "2"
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
      - metrics:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

volumes:
  metrics:
