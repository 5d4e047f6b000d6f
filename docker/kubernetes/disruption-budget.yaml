apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: helmert
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: helmert}
