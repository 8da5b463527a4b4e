"""What a sound plant file may mean, but more likely does not. `twin check` warns of it."""

import math
from collections.abc import Iterator

import casadi as ca

from twin.files.errors import InputError
from twin.files.expressions import Evaluator, Expression
from twin.files.units import PPM_ADVICE, format_span
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, DosePlan

SLACK = 1e-6  # days


def lint(plant: Plant) -> Iterator[InputError]:
    yield from _lone_ppm(plant)
    for block in plant.file.actuators.values():
        if isinstance(block, Dose):
            for plan in filter(None, (block.recipe, block.request)):
                yield from _start_outside_phases(plant, block, plan)


def _lone_ppm(plant: Plant) -> Iterator[InputError]:
    """A plant that deals with a gas also measures or shows something in ppm."""
    file = plant.file
    if not any(
        one.unit.text == "ppm" for part in (file.sensors, file.signals, file.kpis) for one in part.values()
    ):
        for parameter in plant.parameters.values():
            if parameter.unit.text == "ppm":
                yield parameter.block.error((), f"this is read as {parameter.value:g}. {PPM_ADVICE}")


def _start_outside_phases(plant: Plant, dose: Dose, plan: DosePlan) -> Iterator[InputError]:
    assert plant.sbr
    start = _constant(plant, plan.start)
    begins = 0.0
    for name, phase in plant.sbr[1].phases.items():
        ends = begins + _constant(plant, phase.duration)
        if math.isnan(start + ends):
            return
        if name in dose.phases and start < ends - SLACK:
            if start < begins - SLACK:
                waits = f"so the pump waits for {name}, which begins at {format_span(begins)}"
                yield plan.error("start", f"{format_span(start)} lies outside the dose's phases, {waits}.")
            return
        begins = ends
    yield plan.error("start", f"at {format_span(start)} the dose's phases are over, so it is never given.")


def _constant(plant: Plant, formula: Expression) -> float:
    """NaN unless the parameters alone settle it."""
    if not formula.names <= plant.parameters.keys():
        return math.nan
    return float(Evaluator(lambda name: ca.SX(plant.parameters[name].value))(formula))
