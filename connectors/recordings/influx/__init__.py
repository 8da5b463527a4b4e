"""The CSV that InfluxDB 1 and 2 export."""
