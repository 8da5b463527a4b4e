apiVersion: 1
datasources:
  - name: Twin history
    uid: twin-influxdb
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    user: twin
    jsonData: {dbName: twin, httpMode: GET, timeInterval: 5m}
    secureJsonData: {password: $TWIN_INFLUXDB_PASSWORD}
  - name: Twin metrics
    uid: twin-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
