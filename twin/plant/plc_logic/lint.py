"""Switches, phase ends and actuators that are sound as written, and cannot do what they were meant to."""

import ast
from collections.abc import Callable, Iterator

from twin.files.errors import InputError
from twin.files.expressions import Expression, dotted
from twin.files.schema import names_reached
from twin.files.units import PLAIN
from twin.plant.loading import Plant
from twin.plant.schema.control import HysteresisBlock, Setpoint

Constant = Callable[[Expression], float]  # NaN unless the parameters alone settle it


def lint_logic(plant: Plant, constant: Constant) -> Iterator[InputError]:
    yield from _unconnected_actuators(plant)
    yield from _idle_daily_limits(plant, constant)
    for controller in plant.file.controllers.values():
        if block := controller.hysteresis:
            yield from _no_conditions(plant, block.on_when, block.off_when)
            yield from _overlapping_thresholds(block, constant)
    for reactor in plant.sbrs.values():
        phases = reactor.block.phases.values()
        if reactor.block.kla and not any(phase.air for phase in phases):
            yield reactor.block.error("kla", 'no phase has "air: true", so the reactor is never aerated.')
        for phase in phases:
            if ends := phase.ends:
                yield from _no_conditions(plant, ends.when)
                if constant(ends.held_for) >= constant(ends.latest or phase.duration):
                    yield ends.error("held_for", "the phase never lasts so long, so no reading ends it.")


def _unconnected_actuators(plant: Plant) -> Iterator[InputError]:
    file = plant.file
    read = names_reached([file.influents, file.units], file.signals, file.loops)
    owners = {name.partition(".")[0] for name in read}
    for name, block in file.actuators.items():
        if name not in owners and (file.format == 2 or block.type == "switch"):
            yield block.error((), "no unit or influent reads this actuator, so it does nothing in the model.")


def _idle_daily_limits(plant: Plant, constant: Constant) -> Iterator[InputError]:
    """A set point's bare number is a mean over the day, and is easily meant as an amount."""
    for block in plant.file.actuators.values():
        limit = block.daily_limit
        if not (isinstance(block, Setpoint) and limit and limit.number and not limit.unit):
            continue
        highest = block.limits[1]
        bare = None if highest.unit else highest.number
        if limit.number >= (block.unit.outward(constant(highest)) if bare is None else bare):
            problem = f"this is a daily mean of {limit.text} {block.unit.text}, and so limits nothing."
            yield limit.error(f"{problem} For an amount a day, add its unit, such as L or kg.")


def _no_conditions(plant: Plant, *formulas: Expression) -> Iterator[InputError]:
    for formula in formulas:
        if (sensor := plant.file.sensors.get(formula.name or "")) and sensor.unit != PLAIN:
            yield formula.error(f'a reading is no condition. Compare it, as in "{formula.name} > 2".')


def _overlapping_thresholds(block: HysteresisBlock, constant: Constant) -> Iterator[InputError]:
    on, off = (_threshold(formula, constant) for formula in (block.on_when, block.off_when))
    if on and off and on[0] == off[0] and on[1] == -off[1] and on[1] * (off[2] - on[2]) > 0:
        problem = "both conditions hold between their thresholds, so there is no dead band."
        yield block.error("off_when", f"{problem} Are the two swapped?")


def _threshold(formula: Expression, constant: Constant) -> tuple[str, int, float] | None:
    """Of a name that is compared with something: that name, 1 for above or -1 for below, and the value."""
    match formula.tree:
        case ast.Compare(
            left=left, ops=[ast.Gt() | ast.GtE() | ast.Lt() | ast.LtE() as way], comparators=[right]
        ):
            if name := dotted(left):
                bound = Expression(formula.text, right)
                return name, 1 if isinstance(way, ast.Gt | ast.GtE) else -1, constant(bound)
    return None
