"""What the PLC does by itself, as part of the equations: its actuators, timers and fast loops."""
