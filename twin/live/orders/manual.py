"""The order that sets an actuator by hand, or returns it to its controller."""

import math
from dataclasses import replace

from twin.files.descriptions import Description, Range
from twin.live.orders import kinds
from twin.live.orders.checks import require_allowed, require_known, with_warning
from twin.live.orders.doses import with_this_cycle
from twin.live.orders.no_change import NoChange
from twin.live.orders.scope import OrderScope
from twin.live.orders.switches import what_a_switch_does
from twin.live.running_twin import RunningTwin

ROUNDING = 1e-5  # relative; a limit that is typed as it was shown may lie just beyond itself


def set_by_hand(scope: OrderScope, order: kinds.ManualOrder) -> str:
    try:
        done = _put_by_hand(scope, order)
    except NoChange as standing:  # whoever repeats an order may wonder why the pump does otherwise
        raise NoChange(_with_effect(scope, order, str(standing))) from None
    return _with_effect(scope, order, done)


def _put_by_hand(scope: OrderScope, order: kinds.ManualOrder) -> str:
    """The value stands in for the controller's request, and passes the guard like one."""
    name = order.actuator
    twin = scope.twin
    require_known("actuator that the twin drives", name, twin.driven_actuators())
    description = _with_present_limits(twin, name)
    control = twin.live_model.loop.control
    before = float(control[f"{name}.manual"][0])
    if (value := order.value) is None:
        if math.isnan(before):
            raise NoChange(f"{description.label} is left to its controller already.")
        control[f"{name}.manual"] = math.nan
        return f"returned {description.label} to its controller."
    limits = description.range
    nearest = min(max(value, limits.low), limits.high) if limits else value
    is_within = math.isclose(value, nearest, rel_tol=ROUNDING)
    if not is_within or not limits or description.is_on_off:
        require_allowed(description, value)
    if math.isclose(value, before):
        raise NoChange(f"{description.label} is set by hand to {description.spell(value)} already.")
    control[f"{name}.manual"] = value
    scope.sign(order, "manual", name)
    done = f"set {description.label} by hand to {description.spell(value)}."
    if is_within:
        return done
    return f"{with_warning(done, description, value)} The guard holds it to {description.spell(nearest)}."


def _with_effect(scope: OrderScope, order: kinds.ManualOrder, done: str) -> str:
    is_connected = scope.is_connected
    if scope.twin.compiled.describe(order.actuator).is_on_off:
        return f"{done} {what_a_switch_does(scope.twin, order, is_connected=is_connected)}".rstrip()
    is_dose = scope.twin.plant.file.actuators[order.actuator].type == "dose"
    if (obstacle := scope.twin.authority.obstacle) and order.value is not None and not is_dose:
        return f"{done} Nothing is written now: {obstacle}."
    return with_this_cycle(scope.twin, order.actuator, done, is_connected=is_connected)


def _with_present_limits(twin: RunningTwin, actuator: str) -> Description:
    """Limits that read a missing value have none, and then the guard lets nothing pass."""
    bounds = twin.dry_decision.bounds({})
    limits = Range(bounds[f"{actuator}.low"], bounds[f"{actuator}.high"], binds=twin.plant.file.format == 2)
    return replace(twin.compiled.describe(actuator), range=limits if limits.low <= limits.high else None)
