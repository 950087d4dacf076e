---
apiVersion: v2
name: relay
description: A message relay.
version: 1.0.0
appVersion: "2.4"
