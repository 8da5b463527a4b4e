"""A simulated plant and its PLC, served over OPC UA."""
