"""What a sound plant file may mean, but more likely does not. `twin check` warns of it."""

import math
from collections.abc import Iterator
from functools import partial

import casadi as ca

from twin.files.errors import InputError, suggest
from twin.files.expressions import Evaluator, Expression
from twin.files.schema import names_reached
from twin.files.units import PPM_ADVICE, format_span
from twin.plant.loading import Plant
from twin.plant.plc_logic.lint import lint_logic
from twin.plant.probes import source_of
from twin.plant.schema.control import Dose, DosePlan
from twin.plant.schema.file import PlantFile
from twin.plant.schema.sensors import SensorBlock
from twin.plant.schema.units import Vessel
from twin.plant.units.reactors import DosePhases

SLACK = 1e-6  # days
THINNEST = 30.0  # g/m³ of measured sludge
AT_MEDIAN = (
    "at its median of the past day, although the plant file has a loop, pattern or schedule for it. "
    'To use that, give the sensor "future: model".'
)


def lint(plant: Plant) -> Iterator[InputError]:
    yield from _lone_ppm(plant)
    yield from _loops_out_of_reach(plant.file)
    for block in plant.file.actuators.values():
        if isinstance(block, Dose):
            for plan in filter(None, (block.recipe, block.request)):
                yield from _dose_that_may_not_fit(plant, block, plan)
            yield from _recipe_that_comes_first(plant, block)
    yield from _unheeded_doubts(plant)
    yield from lint_logic(plant, partial(_constant, plant))
    yield from _thin_sludge(plant)
    for name in plant.file.console.results or ():
        if name not in plant.file.kpis:
            problem = f'there is no KPI "{name}", so the overview leaves it out.'
            yield plant.file.console.error("results", f"{problem}{suggest(name, plant.file.kpis)}")


def unused_futures(file: PlantFile) -> list[str]:
    """The measured inputs that stand at their median by default, though the file says how they go on."""
    scheduled = (name for event in file.events for name in event.set)
    courses = {*file.loops, *file.patterns, *scheduled, "day", "t"}
    return [name for name, one in file.sensors.items() if not one.future and _behind(file, one) & courses]


def _loops_out_of_reach(file: PlantFile) -> Iterator[InputError]:
    for sensor in file.sensors.values():
        if sensor.future == "model" and source_of(file, sensor.drives or "") not in file.loops:
            for loop in sorted(_behind(file, sensor) & file.loops.keys()):
                problem = f"the loop {loop} cannot follow this meter through a formula, and will wind up."
                yield sensor.error("drives", f"{problem} Let the meter drive the loop itself.")


def _behind(file: PlantFile, sensor: SensorBlock) -> set[str]:
    """What a sensor drives, and all from which the file works that out."""
    if not sensor.drives:
        return set()
    unit, _, part = sensor.drives.partition(".")
    aeration = [getattr(file.units.get(unit), key, None) for key in ("kla", "air_flow") if part == "kla"]
    names = {sensor.drives} | names_reached([file.signals.get(sensor.drives), aeration], file.signals)
    return {name.partition(".")[0] for name in names}


def _thin_sludge(plant: Plant) -> Iterator[InputError]:
    for unit in plant.file.units.values():
        for formula in unit.measured.values() if isinstance(unit, Vessel) else ():
            if not formula.unit and 0 < (value := _constant(plant, formula)) < THINNEST:
                yield formula.error(
                    f'this is read as {value:g} g/m3. If you mean g/L, write "{value:g} g/L".'
                )


def _lone_ppm(plant: Plant) -> Iterator[InputError]:
    """A plant that deals with a gas also measures or shows something in ppm."""
    file = plant.file
    if not any(
        one.unit.text == "ppm" for part in (file.sensors, file.signals, file.kpis) for one in part.values()
    ):
        for parameter in plant.parameters.values():
            if parameter.unit.text == "ppm":
                yield parameter.block.error((), f"this is read as {parameter.value:g}. {PPM_ADVICE}")


def _dose_that_may_not_fit(plant: Plant, dose: Dose, plan: DosePlan) -> Iterator[InputError]:
    phases = plant.dose_phases(dose)
    if phases.may_shift:
        yield from _start_that_may_be_missed(plant, phases, plan, is_request=plan is dose.request)
    else:
        yield from _start_outside_phases(plant, phases, plan)


def _start_outside_phases(plant: Plant, phases: DosePhases, plan: DosePlan) -> Iterator[InputError]:
    start = _constant(plant, plan.start)
    begins = 0.0
    for name, phase in list(phases.reactor.block.phases.items())[phases.counts_from : phases.last + 1]:
        ends = begins + _constant(plant, phase.duration)
        if math.isnan(start + ends):
            return
        if name in phases.names and start < ends - SLACK:
            if start < begins - SLACK:
                waits = f"so the pump waits for {name}, which begins at {format_span(begins)}"
                yield plan.error("start", f"{format_span(start)} lies outside the dose's phases, {waits}.")
            return
        begins = ends
    yield plan.error("start", f"at {format_span(start)} the dose's phases are over, so it is never given.")


def _start_that_may_be_missed(
    plant: Plant, phases: DosePhases, plan: DosePlan, *, is_request: bool
) -> Iterator[InputError]:
    """Nothing is known of a duration that is a formula of the water, so it counts as none."""
    reactor = phases.reactor
    blocks = list(reactor.block.phases.values())
    soonest = 0.0
    for place in range(phases.counts_from, phases.last + 1):
        ends = blocks[place].ends
        if ends or place not in reactor.varying:
            soonest += _constant(plant, ends.earliest if ends else blocks[place].duration)
    start = _constant(plant, plan.start)
    duration = _constant(plant, plan.duration)
    if not start + (0 if math.isnan(duration) else duration) > soonest + SLACK:
        return
    problem = f"the dose's phases may be over after {format_span(soonest)}, before this dose has ended"
    outcome = "The twin asks for an earlier start" if is_request else "The PLC may then give less, or none"
    if any(phases.counts_from <= place < phases.first for place in reactor.varying):
        remedy = (
            f'Count the start from its phase, with "start_from: {list(reactor.block.phases)[phases.first]}"'
        )
    else:
        remedy = 'Start it sooner, or raise the phase\'s "earliest"'
    yield plan.error("start", f"{problem}. {outcome}. {remedy}.")


def _recipe_that_comes_first(plant: Plant, dose: Dose) -> Iterator[InputError]:
    """A PLC takes no request once its recipe has begun to pump."""
    phases = plant.dose_phases(dose)
    if not dose.request or phases.sent_from < phases.first or not phases.sent_from:
        return
    blocks = phases.reactor.block.phases
    before = list(blocks.values())[phases.counts_from : phases.sent_from]
    sent = sum(_constant(plant, (one.ends and one.ends.latest) or one.duration) for one in before)
    if _constant(plant, dose.recipe.start) < sent + plant.file.tick - SLACK:
        problem = f"the twin sends its dose when {list(blocks)[phases.sent_from]} has begun"
        remedy = f"Start the recipe at {format_span(sent + plant.file.tick)} or later"
        yield dose.recipe.error("start", f"{problem}, and the PLC's recipe may start first. {remedy}.")


def _unheeded_doubts(plant: Plant) -> Iterator[InputError]:
    """The twin needs a tick to see a false reading, and its word needs time to arrive."""
    file = plant.file
    for ends in (phase.ends for sbr in plant.sbrs.values() for phase in sbr.block.phases.values()):
        is_told = ends and names_reached(ends.when, file.signals).intersection(plant.doubt_sensors)
        if ends and is_told and _constant(plant, ends.held_for) < 2 * file.tick - SLACK:
            problem = "a false reading can end the phase before the twin has told the PLC of its doubt."
            yield ends.error("when", f'{problem} Give "held_for: {format_span(2 * file.tick)}" or more.')


def _constant(plant: Plant, formula: Expression) -> float:
    """NaN unless the parameters alone settle it."""
    if not formula.names <= plant.parameters.keys():
        return math.nan
    return float(Evaluator(lambda name: ca.SX(plant.parameters[name].value))(formula))
