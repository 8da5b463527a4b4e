"""Orders that act on the running model and its controllers. Each says what it did, or raises InputError."""

import math
from collections.abc import Callable, Collection

from twin.files.errors import InputError, suggest
from twin.files.times import iso
from twin.files.units import DAY, Unit
from twin.live.orders import Order
from twin.live.running_twin import RunningTwin


def carry_out(running_twin: RunningTwin, order: Order) -> str:
    return _DUTIES[order.kind](running_twin, order)


def knobs(running_twin: RunningTwin) -> list[str]:
    """The parameters that an operator may set. What the filter estimates is not among them."""
    file = running_twin.plant.file
    tracker = running_twin.live_model.loop.tracker
    chosen = file.parameters if file.console.knobs is None else file.console.knobs
    estimated = tracker.ensemble.unknowns.rows if tracker else []
    return [name for name in chosen if name in running_twin.plant.parameters and name not in estimated]


def require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f'"{name}" is no {kind}.{suggest(name, known)}')


def _spelled(value: float, unit: Unit) -> str:
    return f"{unit.outward(value):.6g} {unit.text}".strip()


def _time(running_twin: RunningTwin, order: Order) -> tuple[float, str]:
    live_model = running_twin.live_model
    assert live_model.seen
    at = live_model.seen.time + order.after if order.at is None else (order.at - live_model.origin) / DAY
    if abs(at - live_model.seen.time) > 3650:
        raise InputError("That time is more than ten years away.")
    return at, iso(live_model.moment(at), running_twin.plant.file.timezone)


def _rearm(running_twin: RunningTwin, order: Order) -> str:
    running_twin.authority.arming.rearm()
    return "re-armed control."


def _stop(running_twin: RunningTwin, order: Order) -> str:
    if not {"stop_at", "stop_days"} <= running_twin.plant.parameters.keys():
        raise InputError("A stop sets the parameters stop_at and stop_days, and this plant lacks them.")
    at, when = _time(running_twin, order)
    running_twin.live_model.set_parameters({"stop_at": at, "stop_days": order.lasts})
    return f"announced a stop of {order.lasts:.3g} d from {when}."


def _lab(running_twin: RunningTwin, order: Order) -> str:
    tracker = running_twin.live_model.loop.tracker
    (at, when) = _time(running_twin, order)
    require("lab signal of this plant", order.signal, running_twin.plant.file.tracking.lab if tracker else ())
    assert tracker and running_twin.live_model.seen
    if (
        order.value is None
        or order.value < 0
        or at > running_twin.live_model.seen.time + running_twin.plant.file.tick
    ):
        raise InputError("A lab result needs a value of 0 or more, and a time that is not in the future.")
    tracker.enter_lab_result(order.signal, order.value, at)
    result = _spelled(order.value, running_twin.compiled.unit(order.signal))
    return f"entered {order.signal} = {result}, sampled {when}."


def _decide(running_twin: RunningTwin, order: Order) -> str:
    running_twin.planner.decide(order.plan, accept=order.kind == "approve", by=order.by)
    return f"{'approved' if order.kind == 'approve' else 'rejected'} plan {order.plan}."


def _parameter(running_twin: RunningTwin, order: Order) -> str:
    """No value returns it to the plant file's."""
    name = order.signal
    live_model = running_twin.live_model
    require("parameter that the console may set", name, knobs(running_twin))
    parameter = running_twin.plant.parameters[name]
    before = float(live_model.model[name][0])
    value = parameter.value if order.value is None else order.value
    if value < 0 <= parameter.value:
        raise InputError(f"{name} cannot be negative.")
    running_twin.compiled.start(
        1, "cvodes", live_model.parameters | {name: value}, is_plant=False
    )  # refuses nonsense
    live_model.set_parameters({name: value})
    if order.value is None:
        del live_model.parameters[name]
    return f"changed {name} from {_spelled(before, parameter.unit)} to {_spelled(value, parameter.unit)}."


def _manual(running_twin: RunningTwin, order: Order) -> str:
    """It stands in for the controller's request, and passes the guard like one."""
    name = order.signal
    control = running_twin.live_model.loop.control
    require("actuator that the twin drives", name, running_twin.compiled.names["shortfall"])
    control[f"{name}.manual"] = math.nan if order.value is None else order.value
    if order.value is None:
        return f"returned {name} to its controller."
    return f"set {name} by hand to {_spelled(order.value, running_twin.compiled.unit(name))}."


def _maintenance(running_twin: RunningTwin, order: Order) -> str:
    require("sensor", order.signal, running_twin.plant.sensors)
    (running_twin.live_model.maintained.add if order.value else running_twin.live_model.maintained.discard)(
        order.signal
    )
    return f"marked {order.signal} as {'under maintenance' if order.value else 'back in service'}."


_DUTIES: dict[str, Callable[[RunningTwin, Order], str]] = {
    "rearm": _rearm,
    "stop": _stop,
    "lab": _lab,
    "approve": _decide,
    "reject": _decide,
    "parameter": _parameter,
    "manual": _manual,
    "maintenance": _maintenance,
}
