"""The outside world: OPC UA, InfluxDB, SQLite and recorded files. No process knowledge."""
