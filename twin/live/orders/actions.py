"""What each kind of order does. An action says what it did, for the audit log, or raises InputError."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from twin.files.errors import InputError, suggest
from twin.files.times import iso
from twin.files.units import DAY, Unit
from twin.live.alarms.monitor import AlarmMonitor
from twin.live.operator_record import MODES, OperatorRecord
from twin.live.orders import kinds
from twin.live.revisions import Revisions
from twin.live.running_twin import RunningTwin
from twin.plant.schema.control import Mode
from twin.world.compiled_plant import CompiledPlant

FARTHEST = 3650  # days from now to a stop or a sample


@dataclass(frozen=True)
class OrderScope:
    """The parts of the service that one order may act on."""

    twin: RunningTwin
    alarms: AlarmMonitor
    record: OperatorRecord
    revisions: Revisions
    rebuild: Callable[[CompiledPlant, Mode], None]  # has the service replace `twin`


def carry_out(scope: OrderScope, order: kinds.Order) -> str:
    """Call between ticks."""
    if order.needs_tick and not scope.twin.has_ticked:
        raise InputError("The twin has run no tick yet.")
    return ACTIONS[type(order)](scope, order)


def _rearm(scope: OrderScope, order: kinds.RearmOrder) -> str:
    scope.twin.authority.arming.rearm()
    return "re-armed control."


def _change_mode(scope: OrderScope, order: kinds.ModeOrder) -> str:
    before = scope.twin.authority.mode
    highest = scope.twin.plant.file.console.highest_mode
    if MODES.index(order.mode) > max(MODES.index(highest), MODES.index(before)):
        raise InputError(f"The plant file lets the console go no higher than {highest}.")
    scope.record.mode = None if order.mode == "control" else order.mode
    scope.rebuild(scope.twin.compiled, order.mode)
    return f"changed the mode from {before} to {order.mode}."


def _set_parameter(scope: OrderScope, order: kinds.ParameterOrder) -> str:
    name = order.parameter
    live_model = scope.twin.live_model
    _require("parameter that the console may set", name, scope.twin.knobs())
    parameter = scope.twin.plant.parameters[name]
    before = float(live_model.model[name][0])
    value = parameter.value if order.value is None else order.value
    if value < 0 <= parameter.value:
        raise InputError(f"{name} cannot be negative.")
    # Starting a model on the new value refuses one that makes no sense.
    scope.twin.compiled.start(1, "cvodes", live_model.parameters | {name: value}, is_plant=False)
    live_model.set_parameters({name: value})
    if order.value is None:
        del live_model.parameters[name]
    return f"changed {name} from {_spelled(before, parameter.unit)} to {_spelled(value, parameter.unit)}."


def _set_by_hand(scope: OrderScope, order: kinds.ManualOrder) -> str:
    """The value stands in for the controller's request, and passes the guard like one."""
    name = order.actuator
    control = scope.twin.live_model.loop.control
    _require("actuator that the twin drives", name, scope.twin.driven_actuators())
    control[f"{name}.manual"] = math.nan if order.value is None else order.value
    if order.value is None:
        return f"returned {name} to its controller."
    return f"set {name} by hand to {_spelled(order.value, scope.twin.compiled.unit(name))}."


def _approve_plan(scope: OrderScope, order: kinds.ApproveOrder) -> str:
    scope.twin.planner.decide(order.plan, accept=True, by=order.by)
    return f"approved plan {order.plan}."


def _reject_plan(scope: OrderScope, order: kinds.RejectOrder) -> str:
    scope.twin.planner.decide(order.plan, accept=False, by=order.by)
    return f"rejected plan {order.plan}."


def _announce_stop(scope: OrderScope, order: kinds.StopOrder) -> str:
    twin = scope.twin
    if not twin.takes_stops:
        raise InputError("A stop sets the parameters stop_at and stop_days, and this plant lacks them.")
    at = _model_time(twin, order)
    twin.live_model.set_parameters({"stop_at": at, "stop_days": order.lasts})
    return f"announced a stop of {order.lasts:.3g} d from {_clock_time(twin, at)}."


def _enter_lab_result(scope: OrderScope, order: kinds.LabOrder) -> str:
    twin = scope.twin
    at = _model_time(twin, order)
    _require("lab signal of this plant", order.signal, twin.lab_signals())
    tracker = twin.live_model.loop.tracker
    assert tracker
    if order.value is None or order.value < 0 or at > _now(twin) + twin.plant.file.tick:
        raise InputError("A lab result needs a value of 0 or more, and a time that is not in the future.")
    tracker.enter_lab_result(order.signal, order.value, at)
    result = _spelled(order.value, twin.compiled.unit(order.signal))
    return f"entered {order.signal} = {result}, sampled {_clock_time(twin, at)}."


def _mark_maintenance(scope: OrderScope, order: kinds.MaintenanceOrder) -> str:
    _require("sensor", order.sensor, scope.twin.plant.sensors)
    maintained = scope.twin.live_model.maintained
    if order.on:
        maintained.add(order.sensor)
        return f"marked {order.sensor} as under maintenance."
    maintained.discard(order.sensor)
    return f"marked {order.sensor} as back in service."


def _note(scope: OrderScope, order: kinds.NoteOrder) -> str:
    return f"noted: {order.text}"


def _acknowledge_alarm(scope: OrderScope, order: kinds.AcknowledgeOrder) -> str:
    alarm = scope.alarms.acknowledge(order.alarm, order.by)
    return f"acknowledged: {alarm.message}"


def _shelve_alarm(scope: OrderScope, order: kinds.ShelveOrder) -> str:
    alarm = scope.alarms.shelve(order.alarm, order.lasts * DAY)
    return f"shelved for {24 * order.lasts:.3g} h ({order.reason}): {alarm.message}"


def _apply_plant_file(scope: OrderScope, order: kinds.ApplyOrder) -> str:
    before = scope.revisions.running.version
    scope.revisions.apply(order.version)
    return _run_revision(scope, before)


def _roll_back_plant_file(scope: OrderScope, order: kinds.RollbackOrder) -> str:
    before = scope.revisions.running.version
    scope.revisions.roll_back()
    return _run_revision(scope, before)


ACTIONS: dict[type[kinds.Order], Callable[[OrderScope, Any], str]] = {
    kinds.RearmOrder: _rearm,
    kinds.ModeOrder: _change_mode,
    kinds.ParameterOrder: _set_parameter,
    kinds.ManualOrder: _set_by_hand,
    kinds.ApproveOrder: _approve_plan,
    kinds.RejectOrder: _reject_plan,
    kinds.StopOrder: _announce_stop,
    kinds.LabOrder: _enter_lab_result,
    kinds.MaintenanceOrder: _mark_maintenance,
    kinds.NoteOrder: _note,
    kinds.AcknowledgeOrder: _acknowledge_alarm,
    kinds.ShelveOrder: _shelve_alarm,
    kinds.ApplyOrder: _apply_plant_file,
    kinds.RollbackOrder: _roll_back_plant_file,
}


def _run_revision(scope: OrderScope, version_before: str) -> str:
    revision = scope.revisions.running
    scope.rebuild(revision.compiled, scope.twin.authority.mode)
    return f"changed the plant file from version {version_before} to {revision.version}."


def _require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f'"{name}" is no {kind}.{suggest(name, known)}')


def _spelled(value: float, unit: Unit) -> str:
    return f"{unit.outward(value):.6g} {unit.text}".strip()


def _now(twin: RunningTwin) -> float:
    """The time of the last tick, in days on the model's clock."""
    assert twin.live_model.seen
    return twin.live_model.seen.time


def _model_time(twin: RunningTwin, order: kinds.DatedOrder) -> float:
    """The order's moment, in days on the model's clock."""
    at = _now(twin) + order.after if order.at is None else (order.at - twin.live_model.origin) / DAY
    if abs(at - _now(twin)) > FARTHEST:
        raise InputError("That time is more than ten years away.")
    return at


def _clock_time(twin: RunningTwin, model_time: float) -> str:
    return iso(twin.live_model.moment(model_time), twin.plant.file.timezone)
