"""A `scheduler:` block, checked against its plant and put into numbers."""

import math
import re

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import SUMMARIES, Evaluator, Expression, Symbol
from twin.files.schema import names_read
from twin.files.units import Unit
from twin.files.yaml_reader import Key
from twin.plant.loading import Plant
from twin.plant.schema.scheduler import Scheduler
from twin.plant.units.reactors import Reactor

ANY_LEVEL = 0.37  # stands for every state while the objective is probed; 0 or 1 could cancel a term


def planned_sbr(plant: Plant) -> Reactor | None:
    """The one SBR whose cycles the scheduler plans, if it plans cycles."""
    block = plant.file.scheduler
    return plant.phase(block.at, block, "at").reactor if block and block.at else None


def ranges(plant: Plant, block: Scheduler) -> dict[str, tuple[float, float]]:
    """In g, m³ and d."""
    found = {}
    for name, ends in block.vary.items():
        low, high = (block.inward(("vary", name), end, plant.parameters[name].unit) for end in ends)
        if low >= high:
            raise block.error(("vary", name), "write the lower end first, and leave room between the two.")
        found[name] = low, high
    return found


def unit_of(plant: Plant, block: Scheduler, name: str) -> Unit:
    """Of a KPI or a limit."""
    limit = block.limits.get(name)
    return limit.unit if limit and limit.value else plant.file.kpis[name].unit


def bounds(plant: Plant, block: Scheduler) -> dict[str, tuple[float, float]]:
    """Each in its own unit."""
    found = {}
    for name, limit in block.limits.items():
        unit = unit_of(plant, block, name)
        ends = {"at_least": -math.inf, "at_most": math.inf}
        for key in ends:
            if amount := getattr(limit, key):
                ends[key] = float(f"{unit.outward(limit.inward((key,), amount, unit)):.12g}")
        if ends["at_least"] > ends["at_most"]:
            raise limit.error("at_least", 'lies above "at_most".')
        found[name] = ends["at_least"], ends["at_most"]
    return found


def tolerated_errors(plant: Plant, block: Scheduler) -> dict[str, tuple[float, float]]:
    """For each watched sensor, the shortest horizon that is scored, and the largest error there."""
    found = {}
    for name, amount in block.max_error.items():
        if not (sensor := plant.sensors.get(name)):
            raise block.error(("max_error", name), f"there is no such sensor.{suggest(name, plant.sensors)}")
        scored = [
            h for h in plant.file.tracking.horizons if h > sensor.block.dead_time + sensor.block.interval
        ]
        if sensor.block.drives or not scored:
            raise block.error(("max_error", name), 'its forecasts are not scored. See "tracking.horizons".')
        unit = sensor.block.unit
        most = block.inward(("max_error", name), amount, unit) - (amount.unit or unit).offset
        if most <= 0:
            raise block.error(("max_error", name), "must be more than 0.")
        found[name] = min(scored), most
    return found


def check_scheduler(plant: Plant, block: Scheduler) -> None:
    _check_parameters(plant, block)
    _check_kpis(plant, block)
    if block.lead and block.lead < plant.file.tick - 1e-9:
        raise block.error("lead", "must be at least one tick.")
    for convert in (ranges, bounds, tolerated_errors):
        convert(plant, block)
    _require_n2o_to_count(plant, block)


def _check_parameters(plant: Plant, block: Scheduler) -> None:
    actuators = plant.file.actuators.values()
    read = names_read([plant.file.controllers, *(actuator.request for actuator in actuators)])
    guarding = names_read([actuator.model_copy(update={"request": None}) for actuator in actuators])
    for name in block.vary:
        if name not in plant.parameters:
            raise block.error(("vary", name), f"there is no such parameter.{suggest(name, plant.parameters)}")
        if name not in read:
            problem = "no controller or request reads it, and a plan reaches the plant only through those."
            raise block.error(("vary", name), problem)
        if name in guarding:
            problem = "an actuator's limits or fallback read it, and a plan may not move those."
            raise block.error(("vary", name), problem)


def _check_kpis(plant: Plant, block: Scheduler) -> None:
    kpis = plant.file.kpis
    reactor = planned_sbr(plant)
    periods = ("run",) if not reactor else ("cycle",) if reactor.varying else ("cycle", "run")
    named: dict[Key, str] = {("minimize",): block.minimize}
    named |= {("show", place): name for place, name in enumerate(block.show)}
    for name, limit in block.limits.items():
        if limit.value and name in kpis:
            raise limit.error("value", "a KPI has this name. Choose another, or leave the value out.")
        named |= {} if limit.value else {("limits", name): name}
    for key, name in named.items():
        if name not in kpis:
            raise block.error(key, f'there is no KPI "{name}".{suggest(name, kpis)}')
        if kpis[name].over not in periods:
            problem = f'"{name}" is over a {kpis[name].over}; this scheduler needs "over: {periods[0]}".'
            raise block.error(key, problem)
        if reactor and (own := plant.sbr_of(kpis[name])) and own.name != reactor.name:
            problem = f'"{name}" is of {own.name}. A scheduler plans one SBR, and "at" names {reactor.name}.'
            raise block.error(key, problem)


def _require_n2o_to_count(plant: Plant, block: Scheduler) -> None:
    """By trial and not by name, so that a price of zero counts as none."""
    components = plant.model.file.components
    emitted = tuple(
        f".stripped.{name}" if component.gas else f".{name}"
        for name, component in components.items()
        if re.search(r"(?<![A-Za-z0-9])N2O$", name, re.IGNORECASE)
    )

    def rise(formula: Expression) -> float:
        return _probe(plant, formula, emitted, 1e9) - _probe(plant, formula, emitted, 0)

    if not emitted or rise(plant.file.kpis[block.minimize].value) > 0:
        return
    for name, limit in block.limits.items():
        change = rise(limit.value or plant.file.kpis[name].value)
        if (limit.at_most and change > 0) or (limit.at_least and change < 0):
            return
    raise block.error(
        "minimize",
        f'"{block.minimize}" puts no price on N2O, and no limit caps it. Emitting it is the cheapest way to '
        f"remove nitrogen, so give UNIT{emitted[0]} a price above 0, or limit a KPI of it.",
    )


def _probe(plant: Plant, formula: Expression, emitted: tuple[str, ...], emission: float) -> float:
    formulas = {**plant.file.signals, **plant.file.kpis}
    entered = set[str]()

    def lookup(name: str) -> Symbol:
        if name in plant.parameters:
            return ca.SX(plant.parameters[name].value)
        if name not in formulas or name in entered:
            return ca.SX(emission if name.endswith(emitted) else ANY_LEVEL)
        entered.add(name)
        value = evaluate(formulas[name].value)
        entered.remove(name)
        return value

    evaluate: Evaluator = Evaluator(lookup, dict.fromkeys(SUMMARIES, lambda inner: evaluate(inner)))
    return float(evaluate(formula))
