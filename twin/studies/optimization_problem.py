"""A plant file's `optimize:` block, checked against the plant and put into numbers."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.files.fields import LONGEST_SPAN
from twin.files.schema import names_read
from twin.files.units import Unit, parse_unit
from twin.files.yaml_reader import Key
from twin.plant.loading import Plant, load_plant
from twin.plant.schema.optimize import KpiLimit, Optimize
from twin.runs.goal import Goal, KpiBound
from twin.runs.results.captions import Caption, Captions

SPAN = "for"  # in a case of the table, the length of the run


@dataclass(frozen=True)
class OptimizationProblem:
    """What an optimisation varies and aims at. Parameters are in g, m³ and d, and KPIs in their own units."""

    plant: Plant
    block: Optimize
    goal: Goal
    names: list[str]
    low: Floats
    high: Floats
    baseline: dict[str, float]
    cases: list[dict[str, float]]

    def unit(self, name: str) -> Unit:
        return parse_unit("h") if name == SPAN else self.plant.parameters[name].unit


def column_caption(captions: Captions, name: str) -> Caption:
    """Of a column of the table of cases."""
    return Caption("Length of the run", "h") if name == SPAN else captions.parameter(name)


def pose(plant: Plant) -> OptimizationProblem:
    """If the plant's scenarios cannot serve, the block's own is put before them."""
    block = _block(plant)
    if block.scenario and _lack(plant, block):
        if block.scenario not in plant.scenarios:
            raise block.error("scenario", f"no such scenario.{suggest(block.scenario, plant.scenarios)}")
        try:
            plant = load_plant(plant.path, [block.scenario, *plant.played], plant.overrides)
        except InputError as error:
            raise InputError(f'{error} The search needs the scenario "{block.scenario}" first.') from None
        block = _block(plant)
    if lack := _lack(plant, block):
        raise lack
    units = {name: parameter.unit for name, parameter in plant.parameters.items()}
    ends = np.array([[block.inward(("vary", n), end, units[n]) for end in block.vary[n]] for n in block.vary])
    for name, (low, high) in zip(block.vary, ends, strict=True):
        if low >= high:
            raise block.error(("vary", name), "write the lower end first, and leave room between the two.")
    baseline = {name: plant.parameters[name].value for name in block.vary}
    baseline |= {n: block.inward(("baseline", n), value, units[n]) for n, value in block.baseline.items()}
    bounds = {name: _bound(limit, plant.file.kpis[name].unit) for name, limit in block.limits.items()}
    goal = Goal(block.minimize or block.maximize or "", bounds, maximize=bool(block.maximize))
    return OptimizationProblem(
        plant, block, goal, list(block.vary), ends[:, 0], ends[:, 1], baseline, _cases(plant, block)
    )


def _block(plant: Plant) -> Optimize:
    if not plant.file.optimize:
        raise plant.file.error(
            (), 'has no "optimize:" block. Add one, as in optimize: {minimize: KPI, vary: {NAME: [0, 10]}}.'
        )
    return plant.file.optimize


def _lack(plant: Plant, block: Optimize) -> InputError | None:
    """The first KPI or parameter that the block needs and the plant does not offer."""
    kpis: dict[Key, str] = {(key,): name for key in ("minimize", "maximize") if (name := getattr(block, key))}
    kpis |= {("limits", name): name for name in block.limits}
    kpis |= {("plot", place): name for place, name in enumerate(block.plot)}
    for key, name in kpis.items():
        if name not in plant.file.kpis:
            return block.error(key, f'there is no KPI "{name}".{suggest(name, plant.file.kpis)}')
    keys: list[Key] = [*(("vary", name) for name in block.vary), *(("baseline", n) for n in block.baseline)]
    keys += [("table", "by", name) for name in (block.table.by if block.table else ()) if name != SPAN]
    read = names_read(plant.file) | plant.model.parameters.keys()
    for key in keys:
        if key[-1] not in plant.parameters:
            return block.error(key, f"there is no such parameter.{suggest(key[-1], plant.parameters)}")
        if key[-1] not in read:
            return block.error(key, 'nothing reads this parameter. Name a "scenario" that does.')
        if (key[-1] in block.vary) != (key[0] != "table"):
            return block.error(key, f'{"cannot" if key[0] == "table" else "must"} be under "vary" too.')
    return None


def _bound(limit: KpiLimit, unit: Unit) -> KpiBound:
    def end(key: str, otherwise: float) -> float:
        if not (amount := getattr(limit, key)):
            return otherwise
        return float(unit.outward(limit.inward((key,), amount, unit)) if amount.unit else amount.number)

    bound = KpiBound(end("at_least", -math.inf), end("at_most", math.inf), limit.probability)
    if bound.low > bound.high:
        raise limit.error("at_least", 'lies above "at_most".')
    return bound


def _cases(plant: Plant, block: Optimize) -> list[dict[str, float]]:
    """A parameter that the caller has set is no column of the table."""
    if not (table := block.table):
        return []
    given = {path.removeprefix("parameters.").removesuffix(".value") for path in plant.overrides}
    columns = {}
    for name in (name for name in table.by if name not in given):
        unit = parse_unit("d") if name == SPAN else plant.parameters[name].unit
        columns[name] = [table.inward(("by", name), amount, unit) for amount in table.by[name]]
    for amount, days in zip(table.by.get(SPAN, ()), columns.get(SPAN, ()), strict=False):
        if not (amount.unit and (block.mean_from or 0) < days <= LONGEST_SPAN):
            raise table.error(("by", SPAN), 'takes spans with their unit, such as "2 h", past "mean_from".')
    return [dict(zip(columns, row, strict=True)) for row in product(*columns.values())] if columns else []
