apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name }}-relay
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      app.kubernetes.io/instance: {{ .Release.Name }}
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: {{ .Release.Name }}
    spec:
      containers:
        - name: relay
          image: "{{ .Values.image }}:{{ .Chart.AppVersion }}"
          resources: {{- toYaml .Values.resources | nindent 12 }}
