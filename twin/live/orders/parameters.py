"""The order that sets a parameter, and whether the change reaches the plant."""

import math

from twin.control.knob_effects import knob_effects
from twin.files.errors import InputError
from twin.forecasting.changes import STOP_AT
from twin.live.keeping.stops import STOP_PARAMETERS
from twin.live.orders import kinds
from twin.live.orders.checks import require_allowed, require_known, run_on, with_warning
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope
from twin.live.running_twin import RunningTwin


def set_parameter(scope: OrderScope, order: kinds.ParameterOrder) -> str:
    name = order.parameter
    twin = scope.twin
    # What an earlier plant file let an operator set can always be taken back.
    was_set = name in twin.live_model.parameters or name in scope.faults.dropped
    if not (order.value is None and was_set and name in twin.plant.parameters):
        require_known("parameter that the console may set", name, twin.knobs())
    description = twin.compiled.describe(name)
    before = float(twin.live_model.model[name][0])
    own = twin.plant.parameters[name].value
    if order.value is None:
        value = own
    else:
        value = order.value
        require_allowed(description, value)
        if value < 0 <= own and not (description.range and value in description.range):
            raise InputError(f"{description.label} cannot be negative.")
    was_announced = name == STOP_AT and name in twin.live_model.moments
    is_same = math.isclose(value, before)
    if is_same and not (was_announced or name in scope.faults.dropped or (was_set and order.value is None)):
        standing = f"{description.label} is {description.spell(value)} already."
        raise NoChange(f"{standing} {_what_a_knob_does(twin, name)}".rstrip())
    run_on(twin, {name: value})
    if order.value is None:
        for reset in STOP_PARAMETERS if was_announced else [name]:
            twin.live_model.reset_parameter(reset)
    scope.record.in_file = scope.record.in_file | {name: own}
    scope.sign(order, "parameter", name)
    scope.faults.dropped.pop(name, None)
    done = f"changed {description.label} from {description.spell(before)} to {description.spell(value)}."
    if is_same:
        whose = "the plant file's " * (order.value is None)
        done = f"left {description.label} at {whose}{description.spell(value)}."
    return f"{with_warning(done, description, value)} {_what_a_knob_does(twin, name)}".rstrip()


def _what_a_knob_does(twin: RunningTwin, name: str) -> str:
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
