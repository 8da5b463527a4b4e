"""Orders that act on the running model and its controllers. Each says what it did, or raises InputError."""

import math
from collections.abc import Callable, Collection

from twin.files.errors import InputError, suggest
from twin.files.times import iso
from twin.files.units import DAY, Unit
from twin.live.orders import Order
from twin.live.running_twin import Station


def carry_out(station: Station, order: Order) -> str:
    return _DUTIES[order.kind](station, order)


def knobs(station: Station) -> list[str]:
    """The parameters that an operator may set. What the filter estimates is not among them."""
    file, tracker = station.plant.file, station.mirror.loop.tracker
    chosen = file.parameters if file.console.knobs is None else file.console.knobs
    estimated = tracker.ensemble.unknowns.rows if tracker else []
    return [name for name in chosen if name in station.plant.parameters and name not in estimated]


def require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f'"{name}" is no {kind}.{suggest(name, known)}')


def _spelled(value: float, unit: Unit) -> str:
    return f"{unit.outward(value):.6g} {unit.text}".strip()


def _time(station: Station, order: Order) -> tuple[float, str]:
    mirror = station.mirror
    assert mirror.seen
    at = mirror.seen.time + order.after if order.at is None else (order.at - mirror.origin) / DAY
    if abs(at - mirror.seen.time) > 3650:
        raise InputError("That time is more than ten years away.")
    return at, iso(mirror.moment(at), station.plant.file.timezone)


def _rearm(station: Station, order: Order) -> str:
    station.authority.arming.rearm()
    return "re-armed control."


def _stop(station: Station, order: Order) -> str:
    if not {"stop_at", "stop_days"} <= station.plant.parameters.keys():
        raise InputError("A stop sets the parameters stop_at and stop_days, and this plant lacks them.")
    at, when = _time(station, order)
    station.mirror.set_parameters({"stop_at": at, "stop_days": order.lasts})
    return f"announced a stop of {order.lasts:.3g} d from {when}."


def _lab(station: Station, order: Order) -> str:
    tracker, (at, when) = station.mirror.loop.tracker, _time(station, order)
    require("lab signal of this plant", order.signal, station.plant.file.tracking.lab if tracker else ())
    assert tracker and station.mirror.seen
    if order.value is None or order.value < 0 or at > station.mirror.seen.time + station.plant.file.tick:
        raise InputError("A lab result needs a value of 0 or more, and a time that is not in the future.")
    tracker.enter_lab_result(order.signal, order.value, at)
    result = _spelled(order.value, station.blueprint.unit(order.signal))
    return f"entered {order.signal} = {result}, sampled {when}."


def _decide(station: Station, order: Order) -> str:
    station.planner.decide(order.plan, accept=order.kind == "approve", by=order.by)
    return f"{'approved' if order.kind == 'approve' else 'rejected'} plan {order.plan}."


def _parameter(station: Station, order: Order) -> str:
    """No value returns it to the plant file's."""
    name, mirror = order.signal, station.mirror
    require("parameter that the console may set", name, knobs(station))
    parameter, before = station.plant.parameters[name], float(mirror.model[name][0])
    value = parameter.value if order.value is None else order.value
    if value < 0 <= parameter.value:
        raise InputError(f"{name} cannot be negative.")
    station.blueprint.start(
        1, "cvodes", mirror.parameters | {name: value}, is_plant=False
    )  # refuses nonsense
    mirror.set_parameters({name: value})
    if order.value is None:
        del mirror.parameters[name]
    return f"changed {name} from {_spelled(before, parameter.unit)} to {_spelled(value, parameter.unit)}."


def _manual(station: Station, order: Order) -> str:
    """It stands in for the controller's request, and passes the guard like one."""
    name, control = order.signal, station.mirror.loop.control
    require("actuator that the twin drives", name, station.blueprint.names["shortfall"])
    control[f"{name}.manual"] = math.nan if order.value is None else order.value
    if order.value is None:
        return f"returned {name} to its controller."
    return f"set {name} by hand to {_spelled(order.value, station.blueprint.unit(name))}."


def _maintenance(station: Station, order: Order) -> str:
    require("sensor", order.signal, station.plant.sensors)
    (station.mirror.maintained.add if order.value else station.mirror.maintained.discard)(order.signal)
    return f"marked {order.signal} as {'under maintenance' if order.value else 'back in service'}."


_DUTIES: dict[str, Callable[[Station, Order], str]] = {
    "rearm": _rearm,
    "stop": _stop,
    "lab": _lab,
    "approve": _decide,
    "reject": _decide,
    "parameter": _parameter,
    "manual": _manual,
    "maintenance": _maintenance,
}
