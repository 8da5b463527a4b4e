"""Each fault of a sensor or an actuator in turn, in closed loop, beside a healthy run."""
