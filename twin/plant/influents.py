"""What enters the plant."""

from collections.abc import Collection
from functools import partial

import casadi as ca

from controllers.logic import known
from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.blocks.units import Influent
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.water import describe_water, require_components, show_water


def add_influent(graph: Graph, plant: Plant, name: str, block: Influent) -> None:
    require_components(plant, block, "concentrations", block.concentrations)
    graph.define(f"{name}.flow", partial(graph.value, block.flow), parse_unit("m3/d"), shown=True)
    graph.require_positive(block.flow, or_zero=True)
    for part, component in plant.model.file.components.items():
        formula = block.concentrations.get(part)
        graph.define(f"{name}.{part}", partial(graph.value, formula, component.unit) if formula else float)
        if formula and not component.signed:
            graph.require_positive(formula, or_zero=True)
    describe_water(graph, plant, name)
    if name == next(iter(plant.file.influents)):
        show_water(graph, plant, name)


def add_ramps(graph: Graph, names: Collection[str]) -> None:
    """Let a table replace these names, by a value and a slope from one of its rows to the next."""
    if not names:
        return
    values = [graph.held(f"ramp.value.{name}", float("nan")) for name in names]
    slopes = [graph.held(f"ramp.slope.{name}") for name in names]
    origin = graph.held("ramp.origin")

    def replaced(value: Symbol, slope: Symbol, own: Symbol) -> Symbol:
        return ca.if_else(known(value), value + slope * (graph["clock.t"] - origin), own)

    for name, value, slope in zip(names, values, slopes, strict=True):
        graph.wrap(name, partial(replaced, value, slope))
