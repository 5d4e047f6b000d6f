apiVersion: 1
datasources:
  - {name: Prometheus, uid: prometheus, type: prometheus, access: proxy, url: "http://prometheus:9090"}
  # If the daemon has a token, add auth_method: bearerToken to jsonData, and the token as
  # secureJsonData: {bearerToken: ...}
  - name: Helmert
    uid: helmert
    type: yesoreyeram-infinity-datasource
    access: proxy
    url: "http://haproxy:8080"
    jsonData: {allowedHosts: ["http://haproxy:8080"]}
