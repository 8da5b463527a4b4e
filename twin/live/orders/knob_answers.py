"""What an operator is told of a changed knob: whether the change reaches the plant."""

from twin.control.knob_effects import knob_effects
from twin.live.running_twin import RunningTwin


def what_a_knob_does(twin: RunningTwin, name: str) -> str:
    """Empty for a set point of which the twin is in control."""
    effect = knob_effects(twin.plant)[name]
    if effect.kind == "in the PLC":
        return (
            "Nothing is written to the PLC, which has its own value. This only tells the twin what that is, "
            "so set the same at the PLC."
        )
    if effect.kind == "in the twin":
        return "It is no set point: it changes only the twin's model and figures."
    if set(effect.actuators) & set(twin.authority.loops()) and not twin.authority.obstacle:
        return ""
    labels = ", ".join(twin.compiled.describe(actuator).label for actuator in effect.actuators)
    return f"The twin is not in control of {labels}, so for now nothing is written to the PLC."
