# Read by the InfluxDB image at its first start, which has made the user with a random password and has
# INFLUX_CMD log in with that. The image itself would put ours into a query and a command line unquoted.
quoted="${TWIN_INFLUXDB_PASSWORD//\\/\\\\}"
quoted="${quoted//\'/\\\'}"
quoted="${quoted//$'\n'/\\n}"
$INFLUX_CMD "SET PASSWORD FOR \"$INFLUXDB_ADMIN_USER\" = '$quoted'"
