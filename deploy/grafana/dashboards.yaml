apiVersion: 1
providers:
  - name: wastewater-twin
    type: file
    options: {path: /etc/grafana/dashboards}
