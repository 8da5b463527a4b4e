"""The outside world: OPC UA, InfluxDB, SQLite and Prometheus. No process knowledge."""
