"""The writes to the PLC, and their audit."""
