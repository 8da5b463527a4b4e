"""The descriptions of what a plant file names. Each unit describes the names that it adds."""

import ast
from dataclasses import replace
from math import isfinite

from twin.files.descriptions import Range, label_of
from twin.files.expressions import Expression, children, dotted, names_in
from twin.files.units import PLAIN, Unit, parse_unit
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.file import Kpi, Signal
from twin.plant.sensors import LIES, lie_drill

_BUILT_IN = {
    "t": ("Time since the start", "d"),
    "day": ("Time since Monday", "d"),
    "dt": ("Time since the last tick", "d"),
    "started": ("Started", ""),
    "permit": ("Permit", ""),
    "planned": ("Plan in force", ""),
    "n2o_gwp": ("Warming potential of N₂O", ""),
}
_SOLD_BY = {parse_unit(text).dimension for text in ("1/g", "1/m3", "1/kWh", "1/mol")}


def describe_blocks(graph: Graph, plant: Plant) -> None:
    file = plant.file
    _require_one_currency(plant)
    for name, (label, unit) in _BUILT_IN.items():
        graph.describe(name, label, parse_unit(unit))
    for name, parameter in plant.parameters.items():
        own = parameter.describe(name)
        graph.describe(name, own.label, _priced(plant, own.unit, is_money=_is_price(own.unit)), own.range)
    for section in (file.influents, file.units, file.timers):
        for name, place in section.items():
            graph.describe(name, label_of(name, place), PLAIN)
    for quantities in (file.patterns, file.loops, file.sensors, file.actuators, file.controllers):
        for name, block in quantities.items():
            graph.describe(name, label_of(name, block), block.unit)
    for name, signal in file.signals.items():
        _describe_formula(graph, plant, name, label_of(name, signal), signal)
    for name, kpi in file.kpis.items():
        for part in ("", ".now", ".last"):
            _describe_formula(graph, plant, f"kpi.{name}{part}", label_of(name, kpi), kpi)


def describe_sensors(graph: Graph, plant: Plant) -> None:
    """Call last, since a sensor without a label takes that of what it measures, unless another does too."""
    measured = [sensor.block.measures.name for sensor in plant.sensors.values()]
    for name, sensor in plant.sensors.items():
        block = sensor.block
        label = graph.label(name)
        if not block.label and block.measures.name in graph.descriptions:
            label = graph.label(str(block.measures.name))
            label += f" ({name})" if measured.count(block.measures.name) > 1 else ""
        graph.describe(
            name, label, block.unit, Range(sensor.low, sensor.high) if isfinite(sensor.high) else None
        )
        graph.describe(f"{name}.true", f"{label}, true value", block.unit)
        for lie in LIES:
            graph.describe(lie_drill(name, lie), f"{label}, {lie}")
        graph.describe(f"{name}.failed", f"{label}, failure", PLAIN)


def describe_flows(graph: Graph, plant: Plant) -> None:
    """Give each stream the unit in which its flow is written, or else that of the first influent.

    Call after the check of dimensions, for which a flow's unit is not the author's.
    """
    inner = parse_unit("m3/d")

    def written(formula: Expression | None, otherwise: Unit) -> Unit:
        names = names_in(formula.tree) if formula else ()
        units = [formula and formula.unit, *(own.unit for own in map(graph.descriptions.get, names) if own)]
        return next((unit for unit in units if unit and unit.dimension == inner.dimension), otherwise)

    influents = plant.file.influents
    usual = written(next((block.flow for block in influents.values()), None), inner)
    formulas: dict[str, Expression | None] = {name: block.flow for name, block in influents.items()}
    for name, block in plant.file.units.items():
        formulas |= dict.fromkeys((name, f"{name}.out"))
        formulas |= {f"{name}.{key}": branch.flow for key, branch in block.branches.items()}
    for stream, formula in formulas.items():
        graph.describe(f"{stream}.flow", graph.label(f"{stream}.flow"), written(formula, usual))


def _describe_formula(graph: Graph, plant: Plant, name: str, label: str, block: Signal) -> None:
    is_money = bool(plant.file.currency) and _power_of_money(plant, block.value.tree, (block,)) == 1
    graph.describe(name, label, _priced(plant, block.unit, is_money=is_money), block.range_in(block.unit))


def _is_price(unit: Unit) -> bool:
    return bool(unit.currency) or (unit.dimension in _SOLD_BY and unit.text.startswith(("1/", "1 /", "/")))


def _priced(plant: Plant, unit: Unit, *, is_money: bool) -> Unit:
    """With the currency EUR, 1/kg shows as EUR/kg, and a plain cost as EUR."""
    per = unit.text.removeprefix("1").strip()
    if is_money and plant.file.currency and (not per or per.startswith("/")):
        return replace(unit, text=plant.file.currency + per)
    return unit


def _power_of_money(plant: Plant, node: ast.expr, within: tuple[Signal, ...]) -> int:
    """1 for a price times other things, and for sums of such. `within` are the formulas on the way here."""
    file = plant.file
    if name := dotted(node):
        is_in_kpi = isinstance(within[-1], Kpi) and file.kpis.get(name) is not within[-1]
        block = (file.kpis.get(name) if is_in_kpi else None) or file.signals.get(name)
        if block and all(block is not other for other in within):
            return _power_of_money(plant, block.value.tree, (*within, block))
        return int(name in plant.parameters and _is_price(plant.parameters[name].unit))
    powers = [_power_of_money(plant, part, within) for part in children(node)]
    match node:
        case ast.BinOp(op=ast.Mult()):
            return powers[0] + powers[1]
        case ast.BinOp(op=ast.Div()):
            return powers[0] - powers[1]
        case ast.Compare() | ast.BoolOp():
            return 0
    return max(powers, default=0)


def _require_one_currency(plant: Plant) -> None:
    file = plant.file
    written = [(block, block.unit) for block in (*file.signals.values(), *file.kpis.values())]
    prices = [
        (one.block, (one.block.value and one.block.value.unit) or one.unit)
        for one in plant.parameters.values()
    ]
    currency = file.currency
    for block, unit in (*prices, *written):
        currency = currency or unit.currency
        if not unit.is_in(currency):
            raise block.error(
                (), f"this is in {unit.currency}, and the file's currency is {currency}. Convert it."
            )
