apiVersion: v1
kind: Service
metadata:
  name: helmert
spec:
  selector: {app.kubernetes.io/name: helmert}
  ports:
    - {name: http, port: 8080, targetPort: http}
