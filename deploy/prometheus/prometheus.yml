global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: twin  # the alerts and the dashboard go by this name, and by the label plant
    authorization: {credentials_file: /run/twin/token}  # a viewer's, from `twin user token`
    static_configs:
      - targets: ["twin:8080"]  # a host name must be under http.names in the plant file
        labels: {plant: sludge-liquor-sbr}
