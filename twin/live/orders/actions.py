"""What each kind of order does. An action says what it did, for the audit log, or raises InputError.

One that finds nothing to do raises NoChange.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from twin.files.descriptions import Description, Range
from twin.files.errors import InputError, RunError, suggest
from twin.files.units import DAY, format_span
from twin.forecasting.changes import STOP_AT
from twin.live.alarms.monitor import AlarmMonitor
from twin.live.editing.overruled_edits import overruled, with_outcome
from twin.live.editing.revisions import Revision, Revisions
from twin.live.faults import ServiceFaults
from twin.live.keeping.operator_record import MODES, OperatorRecord, Signature
from twin.live.keeping.override_list import override_id
from twin.live.keeping.overrides import objection
from twin.live.keeping.standing_orders import manual_values
from twin.live.keeping.stops import FARTHEST, STOP_DAYS, STOP_PARAMETERS
from twin.live.orders import kinds
from twin.live.orders.doses import abort_dose, with_this_cycle
from twin.live.orders.knob_answers import what_a_knob_does
from twin.live.orders.lab_results import question_if_wild, refuse_impossible
from twin.live.orders.no_change import NoChange
from twin.live.orders.switches import what_a_switch_does
from twin.live.running_twin import RunningTwin
from twin.live.setting_alarms import DROPPED, LOST_MARK, LOST_ORDERS
from twin.live.state import OverrideKind
from twin.plant.sensors import Quality
from twin.plc.last_values import LastValues
from twin.tracking.unknowns import deviation
from twin.world.compiled_plant import CompiledPlant

ROUNDING = 1e-5  # relative; a limit that is typed as it was shown may lie just beyond itself


@dataclass(frozen=True)
class OrderScope:
    """The parts of the service that one order may act on."""

    twin: RunningTwin
    alarms: AlarmMonitor
    faults: ServiceFaults
    record: OperatorRecord
    revisions: Revisions
    rebuild: Callable[[CompiledPlant], RunningTwin]  # has the service replace `twin`, and gives the new
    last_values: LastValues
    now: float  # on the plant's clock, which is carried on while the link is down
    try_disk: Callable[[], str | None]  # says why no order can be stored now


def carry_out(scope: OrderScope, order: kinds.Order) -> str:
    """Call between ticks."""
    if order.needs_tick:
        _require_tick(scope)
    if order.needs_disk:
        _require_disk(scope)
    return ACTIONS[type(order)](scope, order)


def _rearm(scope: OrderScope, order: kinds.RearmOrder) -> str:
    arming = scope.twin.authority.arming
    was_armed = not arming.lost
    if was_armed and not (arming.trips or scope.record.loss or scope.faults.lost_orders):
        raise NoChange("Control is armed already.")
    arming.rearm()
    _forget_loss(scope)
    return "re-armed control." + " It was armed already." * was_armed


def _change_mode(scope: OrderScope, order: kinds.ModeOrder) -> str:
    before = scope.twin.authority.mode
    highest = scope.twin.plant.file.console.highest_mode
    if MODES.index(order.mode) > max(MODES.index(highest), MODES.index(before)):
        raise InputError(f"The plant file lets the console go no higher than {highest}.")
    if MODES.index(order.mode) > MODES.index(before):
        _require_disk(scope)
    kept = None if order.mode == "control" else order.mode
    if order.mode == before and scope.record.mode == kept:
        raise NoChange(f"The mode is {before} already.")
    scope.record.mode = kept
    if order.mode != before:
        scope.twin.change_mode(order.mode)
        _sign(scope, order, "mode")
    held = (
        scope.last_values.tell(scope.now, scope.twin.plant.file.timezone) if order.mode != "control" else ""
    )
    if order.mode == before:
        return f"kept the mode at {before}, also for a restart. {held}".rstrip()
    return f"changed the mode from {before} to {order.mode}. {held}".rstrip()


def _set_parameter(scope: OrderScope, order: kinds.ParameterOrder) -> str:
    name = order.parameter
    twin = scope.twin
    # What an earlier plant file let an operator set can always be taken back.
    was_set = name in twin.live_model.parameters or name in scope.faults.dropped
    if not (order.value is None and was_set and name in twin.plant.parameters):
        _require("parameter that the console may set", name, twin.knobs())
    description = twin.compiled.describe(name)
    before = float(twin.live_model.model[name][0])
    own = twin.plant.parameters[name].value
    if order.value is None:
        value = own
    else:
        value = order.value
        _require_allowed(description, value)
        if value < 0 <= own and not (description.range and value in description.range):
            raise InputError(f"{description.label} cannot be negative.")
    was_announced = name == STOP_AT and name in twin.live_model.moments
    is_same = math.isclose(value, before)
    if is_same and not (was_announced or name in scope.faults.dropped or (was_set and order.value is None)):
        standing = f"{description.label} is {description.spell(value)} already."
        raise NoChange(f"{standing} {what_a_knob_does(twin, name)}".rstrip())
    _run_on(twin, {name: value})
    if order.value is None:
        for reset in STOP_PARAMETERS if was_announced else [name]:
            twin.live_model.reset_parameter(reset)
    scope.record.in_file = scope.record.in_file | {name: own}
    _sign(scope, order, "parameter", name)
    scope.faults.dropped.pop(name, None)
    done = f"changed {description.label} from {description.spell(before)} to {description.spell(value)}."
    if is_same:
        whose = "the plant file's " * (order.value is None)
        done = f"left {description.label} at {whose}{description.spell(value)}."
    return f"{_with_warning(done, description, value)} {what_a_knob_does(twin, name)}".rstrip()


def _set_by_hand(scope: OrderScope, order: kinds.ManualOrder) -> str:
    """The value stands in for the controller's request, and passes the guard like one."""
    name = order.actuator
    twin = scope.twin
    _require("actuator that the twin drives", name, twin.driven_actuators())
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
        _require_allowed(description, value)
    if math.isclose(value, before):
        raise NoChange(f"{description.label} is set by hand to {description.spell(value)} already.")
    control[f"{name}.manual"] = value
    _sign(scope, order, "manual", name)
    done = f"set {description.label} by hand to {description.spell(value)}."
    if is_within:
        return done
    return f"{_with_warning(done, description, value)} The guard holds it to {description.spell(nearest)}."


def _set_by_hand_and_tell(scope: OrderScope, order: kinds.ManualOrder) -> str:
    try:
        done = _set_by_hand(scope, order)
    except NoChange as standing:  # whoever repeats an order may wonder why the pump does otherwise
        raise NoChange(_with_effect(scope, order, str(standing))) from None
    return _with_effect(scope, order, done)


def _with_effect(scope: OrderScope, order: kinds.ManualOrder, done: str) -> str:
    is_connected = not scope.faults.link.message
    if scope.twin.compiled.describe(order.actuator).is_on_off:
        return f"{done} {what_a_switch_does(scope.twin, order, is_connected=is_connected)}".rstrip()
    is_dose = scope.twin.plant.file.actuators[order.actuator].type == "dose"
    if (obstacle := scope.twin.authority.obstacle) and order.value is not None and not is_dose:
        return f"{done} Nothing is written now: {obstacle}."
    return with_this_cycle(scope.twin, order.actuator, done, is_connected=is_connected)


def _abort_dose(scope: OrderScope, order: kinds.AbortDoseOrder) -> str:
    return abort_dose(scope.twin, order.actuator, order.cycle, is_connected=not scope.faults.link.message)


def _approve_plan(scope: OrderScope, order: kinds.ApproveOrder) -> str:
    plan = scope.twin.planner.state()
    if plan and plan.id == order.plan and plan.status == "ready" and plan.approved_by:
        raise NoChange(f"{plan.approved_by} has approved plan {plan.id} already.")
    scope.twin.planner.decide(order.plan, accept=True, by=order.by)
    return f"approved plan {order.plan}."


def _reject_plan(scope: OrderScope, order: kinds.RejectOrder) -> str:
    plan = scope.twin.planner.state()
    if plan and plan.id == order.plan and plan.status == "rejected":
        raise NoChange(f"Plan {plan.id} is rejected already.")
    scope.twin.planner.decide(order.plan, accept=False, by=order.by)
    return f"rejected plan {order.plan}."


def _announce_stop(scope: OrderScope, order: kinds.StopOrder) -> str:
    twin = scope.twin
    if not twin.takes_stops:
        raise InputError("A stop sets the parameters stop_at and stop_days, and this plant lacks them.")
    at = _model_time(scope, order)
    if order.lasts < 0:
        raise InputError("A stop cannot last less than no time.")
    before = twin.stops.state()
    if not order.lasts:
        given = dict(twin.live_model.parameters)
        twin.stops.call_off()
        if not before and given == twin.live_model.parameters:
            raise NoChange("No stop is to come, so none is called off.")
        _sign(scope, order, "stop")
        if not before:
            return "called off the stop. None was to come, so dosing goes on as it is."
        return "called off the stop." + " Dosing goes on, with no pause." * bool(before.pauses)
    _require_tick(scope)  # until then the plant's time is a guess
    if before and at + order.lasts < min(_now(scope), twin.live_model.model[STOP_AT][0]):
        raise InputError(
            f"A stop from {twin.live_model.iso_time(at)} would be over already, so the one from {before.begins} "
            "stands. To call that off, announce a stop of no length."
        )
    values = {STOP_AT: at, STOP_DAYS: order.lasts}
    given = twin.live_model.parameters
    if before and all(abs(given.get(name, math.inf) - value) < 1 / DAY for name, value in values.items()):
        raise NoChange(f"That stop is announced already. {before.text}")
    done = f"announced a stop of {order.lasts:.3g} d from {twin.live_model.iso_time(at)}."
    for name, value in values.items():
        description = twin.compiled.describe(name)
        _require_allowed(description, value)
        done = _with_warning(done, description, value)
    _run_on(twin, values)
    twin.live_model.set_moments({STOP_AT: twin.live_model.moment(at)})
    _sign(scope, order, "stop")
    replaced = f" It replaces the stop from {before.begins}." if before else ""
    return f"{done}{replaced} {twin.stops.outlook(manual_values(twin.live_model))}"


def _enter_lab_result(scope: OrderScope, order: kinds.LabOrder) -> str:
    twin = scope.twin
    name = order.signal
    value = order.value
    at = _model_time(scope, order)
    _require("lab signal of this plant", name, twin.lab_signals())
    tracker = twin.live_model.loop.tracker
    assert tracker
    if value is None or value < 0 or at > _now(scope) + twin.plant.file.tick:
        raise InputError("A lab result needs a value of 0 or more, and a time that is not in the future.")
    analysis = twin.plant.file.tracking.lab[name]
    description = twin.compiled.describe(name)
    description = replace(description, label=analysis.label or description.label)
    _require_allowed(description, value)
    within = twin.plant.file.tracking.oldest_sample(name)
    if at < _now(scope) - within - twin.plant.file.tick:
        raise InputError(
            f"{description.label}: a sample of {twin.live_model.iso_time(at)} is too old to be used. The twin "
            f"compares a result with its model up to {24 * within:.3g} h back (tracking.lab_within)."
        )
    if order.assumed_unit:
        noise, _ = deviation(analysis, "noise", twin.compiled.unit(name))
        question_if_wild(description, value, order.assumed_unit, tracker.lab_estimate(name, at), noise)
    refuse_impossible(description, value)
    result = f"{description.label} = {description.spell(value)}, sampled {twin.live_model.iso_time(at)}"
    if at < (memory := tracker.lab_memory(name)) - 1e-8:
        since = f", which begins at {twin.live_model.iso_time(memory)}" if math.isfinite(memory) else ""
        return (
            f"entered {result}, in the log only. It is not used: it is too old for the twin's memory{since}."
        )
    tracker.enter_lab_result(name, value, at)
    scope.record.lab_results = [*scope.record.lab_results, f"The lab result {result},"]
    return _with_warning(f"entered {result}.", description, value)


def _mark_maintenance(scope: OrderScope, order: kinds.MaintenanceOrder) -> str:
    _require("sensor", order.sensor, scope.twin.plant.sensors)
    maintained = scope.twin.live_model.maintained
    label = scope.twin.compiled.describe(order.sensor).label
    if order.on == (order.sensor in maintained):
        raise NoChange(f"{label} is {'under maintenance' if order.on else 'in service'} already.")
    if order.on:
        maintained.add(order.sensor)
        _sign(scope, order, "maintenance", order.sensor)
        return f"marked {label} as under maintenance."
    maintained.discard(order.sensor)
    return f"marked {label} as back in service."


def _vouch_for_reading(scope: OrderScope, order: kinds.VouchOrder) -> str:
    twin = scope.twin
    name = order.sensor
    _require("sensor", name, twin.plant.sensors)
    description = twin.compiled.describe(name)
    vetting = twin.live_model.loop.vetting
    if not vetting or name not in vetting.doubts:
        raise InputError(f"{description.label} is not in doubt, so there is nothing to confirm.")
    if name in twin.live_model.maintained:
        raise InputError(f"{description.label} is under maintenance. Put it back in service first.")
    assert twin.live_model.seen
    row = list(twin.plant.sensors).index(name)
    reading = float(twin.live_model.seen.readings[row, 0])
    quality = twin.live_model.loop.screen.quality[row, 0]
    if quality in (Quality.FUNCTION_CHECK, Quality.OUT_OF_SPECIFICATION, Quality.FAILURE, Quality.STALE):
        raise InputError(f"{description.label} gives no reading now that could be confirmed.")
    vetting.vouch_for(name)
    done = f"confirmed that the reading of {description.label}, {description.spell(reading, 4)}, is right."
    if quality == Quality.FROZEN:
        return f"{done} It is frozen, so it stays out until it moves."
    return f"{done} This doubt is over, and a new one is judged afresh."


def _note(scope: OrderScope, order: kinds.NoteOrder) -> str:
    return f"noted: {order.text}"


def _acknowledge_alarm(scope: OrderScope, order: kinds.AcknowledgeOrder) -> str:
    earlier = scope.alarms.find(order.alarm).acknowledged_by
    alarm = scope.alarms.acknowledge(order.alarm, earlier or order.by)
    if order.alarm.startswith(DROPPED):
        scope.faults.dropped.pop(order.alarm.removeprefix(DROPPED), None)
    if order.alarm.startswith(LOST_MARK):
        scope.faults.lost_marks.pop(order.alarm.removeprefix(LOST_MARK), None)
    if order.alarm == LOST_ORDERS:
        _forget_loss(scope)
    if earlier:
        raise NoChange(f"{earlier} has acknowledged this alarm already.")
    return f"acknowledged: {alarm.message}"


def _shelve_alarm(scope: OrderScope, order: kinds.ShelveOrder) -> str:
    until = scope.alarms.find(order.alarm).shelved_until
    if not order.lasts and (until is None or until <= scope.now):
        raise NoChange("This alarm is not shelved.")
    alarm = scope.alarms.shelve(order.alarm, scope.now, order.lasts * DAY)
    if not order.lasts:
        over = "" if alarm.active else ", which has cleared,"
        return f"took an alarm{over} off the shelf ({order.reason}): {alarm.message}"
    return f"shelved for {format_span(order.lasts)} ({order.reason}): {alarm.message}"


def _apply_plant_file(scope: OrderScope, order: kinds.ApplyOrder) -> str:
    before = scope.revisions.running
    edited = scope.revisions.prepared(order.version)
    changes = before.changes_to(edited, scope.twin.live_model.parameters)
    if order.asks_first and (tenfold := [change.text for change in changes if change.is_tenfold]):
        raise InputError(
            f"This changes tenfold or more: {'; '.join(tenfold)}. If that is right, add --confirm."
        )
    scope.revisions.apply(edited)
    return _run_revision(scope, before)


def _roll_back_plant_file(scope: OrderScope, order: kinds.RollbackOrder) -> str:
    before = scope.revisions.running
    scope.revisions.roll_back(order.version)
    return f"{_run_revision(scope, before)} The file on disk is as it was, and a restart runs that."


ACTIONS: dict[type[kinds.Order], Callable[[OrderScope, Any], str]] = {
    kinds.RearmOrder: _rearm,
    kinds.ModeOrder: _change_mode,
    kinds.ParameterOrder: _set_parameter,
    kinds.ManualOrder: _set_by_hand_and_tell,
    kinds.AbortDoseOrder: _abort_dose,
    kinds.ApproveOrder: _approve_plan,
    kinds.RejectOrder: _reject_plan,
    kinds.StopOrder: _announce_stop,
    kinds.LabOrder: _enter_lab_result,
    kinds.MaintenanceOrder: _mark_maintenance,
    kinds.VouchOrder: _vouch_for_reading,
    kinds.NoteOrder: _note,
    kinds.AcknowledgeOrder: _acknowledge_alarm,
    kinds.ShelveOrder: _shelve_alarm,
    kinds.ApplyOrder: _apply_plant_file,
    kinds.RollbackOrder: _roll_back_plant_file,
}


def _run_revision(scope: OrderScope, before: Revision) -> str:
    revision = scope.revisions.running
    changes = before.changes_to(revision, {})
    twin = scope.rebuild(revision.compiled)
    winners = overruled(scope.record, revision.compiled)
    done = f"changed the plant file from version {before.version} to {revision.version}."
    if revision.version == before.version:
        done = f"confirmed version {revision.version} of the plant file."
    told = [f"{with_outcome(change, winners)}." for change in changes]
    by_hand = [f"{twin.compiled.describe(name).label}: {winners[name]}." for name in scope.record.manual]
    return " ".join([done, *told, *by_hand, *twin.dropped.values(), *twin.withdrawn_plans])


def _sign(scope: OrderScope, order: kinds.Order, kind: OverrideKind, name: str = "") -> None:
    signature = Signature(by=order.by, at=scope.now)
    scope.record.signatures = scope.record.signatures | {override_id(kind, name): signature}


def _require_tick(scope: OrderScope) -> None:
    if not scope.twin.has_ticked:
        raise InputError("The twin has run no tick yet.")


def _require_disk(scope: OrderScope) -> None:
    if problem := scope.try_disk():
        raise InputError(
            f"The order cannot be stored ({problem}), so it is not carried out. Free the data folder's disk. "
            "Lowering the mode and manual values act even so."
        )


def _forget_loss(scope: OrderScope) -> None:
    scope.record.loss = None
    scope.faults.lost_orders = None


def _run_on(twin: RunningTwin, values: dict[str, float]) -> None:
    """Starting a model on the new values refuses those that make no sense."""
    try:
        twin.compiled.start(1, "cvodes", twin.live_model.parameters | values, is_plant=False)
    except RunError as error:
        raise InputError(f"With this value, {error}") from None
    twin.live_model.set_parameters(values)


def _with_present_limits(twin: RunningTwin, actuator: str) -> Description:
    """Limits that read a missing value have none, and then the guard lets nothing pass."""
    bounds = twin.dry_decision.bounds({})
    limits = Range(bounds[f"{actuator}.low"], bounds[f"{actuator}.high"], binds=twin.plant.file.format == 2)
    return replace(twin.compiled.describe(actuator), range=limits if limits.low <= limits.high else None)


def _require_allowed(description: Description, value: float) -> None:
    if problem := objection(description, value):
        raise InputError(problem)


def _with_warning(done: str, description: Description, value: float) -> str:
    return f"{done} {description.outside(value) or ''}".rstrip()


def _require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f'"{name}" is no {kind}.{suggest(name, known)}')


def _now(scope: OrderScope) -> float:
    """In days on the model's clock. With the link down, the last tick may be long ago."""
    return scope.twin.live_model.time_at(scope.now)


def _model_time(scope: OrderScope, order: kinds.DatedOrder) -> float:
    """The order's moment, in days on the model's clock."""
    now = _now(scope)
    at = now + order.after if order.at is None else scope.twin.live_model.time_at(order.at)
    if abs(at - now) > FARTHEST:
        raise InputError("That time is more than ten years away.")
    return at
