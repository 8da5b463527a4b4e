"""The notes that go with a forecast."""

import numpy as np

from twin.control.planning import REQUIRED
from twin.files.schema import expressions
from twin.files.units import format_span, parse_unit
from twin.forecasting.arm import ArmResult
from twin.forecasting.changes import STOP_AT, CheckedChange
from twin.forecasting.limits import fixed_value
from twin.plant.lint import AT_MEDIAN, unused_futures
from twin.plant.plc_logic.fast_loops import loops_reading
from twin.plant.schema.control import Setpoint
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import LIES, lie_drill
from twin.runs.results.captions import Captions
from twin.runs.snapshot import Snapshot
from twin.world.compiled_plant import CompiledPlant

MORE_OFTEN = 0.1  # of the time, by which a change must hold an actuator at a limit to be worth a note


def _dated(file: PlantFile) -> int:
    """How many of its formulas read the clock."""
    return sum("t" in formula.names for formula in expressions(file))


def notes_on(
    snapshot: Snapshot, changes: list[CheckedChange], result: ArmResult, baseline: ArmResult
) -> list[str]:
    """What a reader could otherwise take wrongly."""
    compiled = snapshot.compiled
    label = Captions(compiled).label
    notes = _ranges_left(snapshot, changes) + _lies_believed(compiled, changes)
    file = compiled.plant.file
    held = compiled.model.held
    asking = (name for name, block in file.actuators.items() if block.request)
    left = [label(name) for name in asking if snapshot.p[held[f"{name}.local"], 0]]
    if left and not any(checked.change.control for checked in changes):
        notes.append(
            f"The twin is not in control of {', '.join(left)}, so its controllers and their parameters "
            'do not act there. Ask as if it were in "control" to let them.'
        )
    if file.scheduler:
        heir = (
            "the PLC's own values"
            if snapshot.control[compiled.control.held[REQUIRED], 0]
            else "the ordinary controllers"
        )
        notes.append(f"A forecast makes no plans. After those that are in force or ready, {heir} take over.")
    notes += [f"{label(name)} is held {AT_MEDIAN}" for name in unused_futures(file)]
    if snapshot.broken:
        notes.append(f"Out of order now, and taken to stay so: {', '.join(map(label, snapshot.broken))}.")
    if snapshot.is_settling:
        notes.append(
            "The twin's estimate has only just started, so the bands show the effect of sensor noise alone. "
            "Ranges and chances look surer than they are."
        )
    elif not snapshot.unknowns:
        notes.append("No filter runs, so the bands show the effect of sensor noise alone.")
    for over in ("cycle", "day"):
        rows = [row for row, kpi in enumerate(file.kpis.values()) if kpi.over == over]
        if rows and not result.failed.all() and np.isnan(result.kpis[rows]).all():
            notes.append(
                f"The KPIs of a {over} have no value: no whole {over} ends in this time. Ask for longer."
            )
    notes += (
        _parts_out(changes)
        + _held_at_limits(compiled, result, baseline)
        + _still_to_come(snapshot, changes, result)
    )
    notes += _in_vain(snapshot, changes, result)
    later = (checked.compiled.plant.file for checked in changes if checked.compiled is not compiled)
    timed = any(_dated(one) > _dated(file) for one in later)
    by_hand = (checked for checked in changes if not checked.change.question)
    if timed or any(STOP_AT in checked.values.keys() - checked.by_scenarios for checked in by_hand):
        notes.append(f"Times in the plant file count on the twin's clock t, now at {snapshot.time:.3f} d.")
    if changes and np.array_equal(result.mean, baseline.mean, equal_nan=True):
        notes.append("The changes have no effect on any signal in this time.")
    return notes


def _ranges_left(snapshot: Snapshot, changes: list[CheckedChange]) -> list[str]:
    """A what-if may explore, so a parameter that it takes outside its range only gets a warning."""
    held = snapshot.compiled.model.held
    values = {name: float(snapshot.p[held[name]].mean()) for name in snapshot.compiled.plant.parameters}
    warnings = []
    for checked in changes:
        values |= checked.values
        for name, factor in checked.factors.items():
            values[name] = factor * values.get(name, checked.compiled.plant.parameters[name].value)
        for name in checked.values | checked.factors:
            if outside := checked.compiled.describe(name).outside(values[name]):
                warnings.append(f"Warning: {outside} The what-if uses it all the same.")
    return list(dict.fromkeys(warnings))


def _lies_believed(running: CompiledPlant, changes: list[CheckedChange]) -> list[str]:
    """A what-if's members doubt no sensor, and its reader must know that."""
    drills = {
        name
        for checked in changes
        for name, value in checked.lies.items()
        if value != LIES[name.replace(":", ".").rpartition(".")[2]]
    }
    for checked in changes:
        if checked.compiled is not running:
            drills.update(*(event.set for event in checked.compiled.plant.file.events))
    lying = [
        running.describe(sensor).label
        for sensor in running.plant.sensors
        if any(lie_drill(sensor, lie) in drills for lie in LIES)
    ]
    if not lying:
        return []
    return [
        f"This shows the false readings of {', '.join(lying)} believed: a what-if doubts no sensor. "
        "To see how soon the twin would notice, and what it would run on then, use twin rehearse."
    ]


def _parts_out(changes: list[CheckedChange]) -> list[str]:
    notes = []
    for checked in changes:
        describe = checked.compiled.describe
        plant = checked.compiled.plant
        notes += [
            f"While {describe(name).label} is out, it is taken to be zero. To hold it, set a value."
            for name in checked.change.without
            if isinstance(plant.file.actuators.get(name), Setpoint)
        ]
        for sensor in (name for name in checked.change.without if name in plant.sensors):
            notes += [
                f"The PLC's own loop {describe(loop).label} reads {describe(sensor).label}. It is assumed to "
                "stay at its last steady output without it. Check what your PLC does."
                for loop in loops_reading(plant.file, sensor)
            ]
    return list(dict.fromkeys(notes))


def _held_at_limits(compiled: CompiledPlant, result: ArmResult, baseline: ArmResult) -> list[str]:
    return [
        f"{compiled.describe(name).label} is held at its limit of {compiled.describe(name).spell(limit, 4)} "
        f"for {100 * share:.0f} % of the time, whatever is asked beyond it."
        for (name, limit), share in result.at_limits.items()
        if share > baseline.at_limits.get((name, limit), 0) + MORE_OFTEN
        and not compiled.describe(name).is_on_off
    ]


def _in_vain(snapshot: Snapshot, changes: list[CheckedChange], result: ArmResult) -> list[str]:
    notes = []
    held = snapshot.compiled.model.held
    given = {name for checked in changes for name in checked.values}
    for checked in changes:
        notes += [
            f"{checked.compiled.describe(name).label} is zero, so a factor does not change it. Set a value."
            for name in checked.factors
            if name in held and name not in given and not snapshot.p[held[name]].any()
        ]
        change = checked.change
        if change.lasts and (beyond := change.at + change.lasts - result.times[-1]) > 1e-6:
            notes.append(
                f"A change goes on for {format_span(beyond)} after this forecast. Look further ahead."
            )
    return notes


def _still_to_come(snapshot: Snapshot, changes: list[CheckedChange], result: ArmResult) -> list[str]:
    """A scenario that was written for a study may wait for days before anything happens."""
    notes = []
    for checked in changes:
        change = checked.change
        plant = checked.compiled.plant
        events = (plant.file.events[number].at for number in checked.own_events)
        waits = [
            fixed_value(plant, at, parse_unit("d")) for at in events if at.names <= plant.parameters.keys()
        ]
        if STOP_AT in checked.by_scenarios:
            waits.append(checked.values[STOP_AT] - snapshot.time - change.at)
        if waits and min(waits) >= min(result.times[-1] - change.at, change.lasts or np.inf):
            label = ", ".join(map(plant.scenario_label, change.scenarios))
            notes.append(
                f"In the scenario {label}, the first thing happens {format_span(min(waits))} after its "
                "start. That is beyond this forecast: look further ahead, or ask a ready question."
            )
    return notes
