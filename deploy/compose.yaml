# A trial of the whole stack on one machine, with an emulated plant. See docs/how-to/deploy.md.
name: wastewater-twin

x-twin: &twin
  build: {context: .., dockerfile: deploy/Dockerfile}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  restart: unless-stopped
  logging: {driver: local}  # which rotates its files

services:
  # The twin refuses to listen on a network until it has a user.
  users:
    <<: *twin
    entrypoint: [sh, -ec]
    command:
      - |
        twin user add sludge-liquor-sbr operator --role operator
        test -s /export/token || twin user token sludge-liquor-sbr prometheus > /export/token
    environment:
      TWIN_PASSWORD: ${TWIN_PASSWORD:?set it to the operator's password, of 10 characters or more}
    volumes: ["data:/data", "token:/export"]

  emulator:
    <<: [*twin, *service]
    command: [emulate, sludge-liquor-sbr, --scenario=mismatch]
    healthcheck: {disable: true}
    networks: {default: {aliases: [twin]}}
    ports: ["127.0.0.1:8080:8080"]

  twin:
    <<: [*twin, *service]
    # The emulator has no login and listens on loopback alone, so the twin joins its network.
    network_mode: service:emulator
    command:
      - run
      - sludge-liquor-sbr
      - --mode=control
      - --set=http.host=0.0.0.0
      - --set=http.names=[twin]
      - "--set=history.influxdb={url: 'http://influxdb:8086', bucket: twin, user: twin}"
    environment:
      TWIN_INFLUXDB_PASSWORD: &database-password ${TWIN_INFLUXDB_PASSWORD:?set it to a password for InfluxDB}
    volumes: ["data:/data"]
    stop_grace_period: 1m
    depends_on:
      users: {condition: service_completed_successfully}
      emulator: {condition: service_started}

  influxdb:
    <<: *service
    image: influxdb:1.8
    environment:
      INFLUXDB_DB: twin
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_ADMIN_USER: twin
      TWIN_INFLUXDB_PASSWORD: *database-password
    volumes:
      - ./influxdb-password.sh:/docker-entrypoint-initdb.d/password.sh:ro
      - influxdb:/var/lib/influxdb

  prometheus:
    <<: *service
    image: prom/prometheus:v2.53.0
    volumes: ["./prometheus:/etc/prometheus:ro", "token:/run/twin:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    depends_on:
      users: {condition: service_completed_successfully}

  grafana:
    <<: *service
    image: grafana/grafana:11.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it to a password for Grafana's admin}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      TWIN_INFLUXDB_PASSWORD: *database-password
    volumes:
      - ./grafana/datasources.yaml:/etc/grafana/provisioning/datasources/twin.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/twin.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/twin.json:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]

volumes: {data: {}, token: {}, influxdb: {}, prometheus: {}, grafana: {}}
