"""The twin's side of the PLC: its tags, the handshake, and when writing is allowed."""
