"""The service that runs the twin against a PLC, with its orders, alarms and journal."""
