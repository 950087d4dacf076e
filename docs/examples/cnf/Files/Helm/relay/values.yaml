---
replicas: 2
image: registry.example.com/relay
resources:
  requests:
    cpu: 500m
    memory: 256Mi
    ephemeral-storage: 1Gi
