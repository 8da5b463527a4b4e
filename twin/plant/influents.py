"""What enters the plant."""

from collections.abc import Collection
from functools import partial

import casadi as ca

from controllers.logic import known
from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.kinetics.lab import LabSample
from twin.plant.graph import Graph, Maker
from twin.plant.loading import Plant
from twin.plant.schema.units import Influent
from twin.plant.water import add_water, require_components, show_water


def add_influent(graph: Graph, plant: Plant, name: str, block: Influent) -> None:
    require_components(plant, block, "concentrations", block.concentrations)
    graph.define(f"{name}.flow", partial(graph.value, block.flow), parse_unit("m3/d"), shown=True)
    graph.describe(f"{name}.flow", f"{graph.label(name)} flow")
    graph.require_positive(block.flow, or_zero=True)
    from_lab = _split(graph, plant, block) if block.lab else {}
    for part, component in plant.model.file.components.items():
        formula = block.concentrations.get(part)
        own = partial(graph.value, formula, component.unit) if formula else from_lab.get(part, float)
        graph.define(f"{name}.{part}", own)
        if formula and not component.signed:
            graph.require_positive(formula, or_zero=True)
    add_water(graph, plant, name)
    if name == next(iter(plant.file.influents)):
        show_water(graph, plant, name)


def _split(graph: Graph, plant: Plant, block: Influent) -> dict[str, Maker]:
    """The components that follow from the analyses. One under `concentrations` counts in their totals."""
    model = plant.model.file
    if not (lab := model.lab):
        raise block.error("lab", f'the model {model.name} has no "lab" to split analyses into components.')
    for key in block.lab:
        if key not in lab.analyses:
            raise block.error(("lab", key), f"the model has no such analysis.{suggest(key, lab.analyses)}")
        graph.require_positive(block.lab[key], or_zero=True)
    if missing := [key for key, one in lab.analyses.items() if not one.default and key not in block.lab]:
        raise block.error("lab", f"the model also needs {', '.join(missing)}.")
    given = {key: partial(graph.value, formula, lab.analyses[key].unit) for key, formula in block.lab.items()}
    for part, formula in block.concentrations.items():
        given[part] = partial(graph.value, formula, model.components[part].unit)
    sample = LabSample(model, given, graph.__getitem__)
    parts = [part for part in lab.split if part not in block.concentrations]

    def is_possible(part: str) -> Symbol:
        return sample.lookup(part) >= -1e-9

    def concentration(part: str) -> Symbol:
        return sample.lookup(part) if model.components[part].signed else ca.fmax(sample.lookup(part), 0)

    for part in parts:
        if not model.components[part].signed:
            problem = f"these analyses leave less than nothing for {part} = {lab.split[part].text}."
            graph.checks.append((partial(is_possible, part), block.error("lab", problem)))
    return {part: partial(concentration, part) for part in parts}


def ramp_rows(names: Collection[str]) -> list[str]:
    """The value of each name at a table's last row, the slope of each, and the time of that row."""
    return [*(f"ramp.{part}.{name}" for part in ("value", "slope") for name in names), "ramp.origin"]


def add_ramps(graph: Graph, names: Collection[str]) -> None:
    """Let a table replace these names, by a value and a slope from one of its rows to the next."""
    if not names:
        return
    rows = ramp_rows(names)
    values = [graph.held(row, float("nan")) for row in rows[: len(names)]]
    *slopes, origin = (graph.held(row) for row in rows[len(names) :])

    def replaced(value: Symbol, slope: Symbol, own: Symbol) -> Symbol:
        return ca.if_else(known(value), value + slope * (graph["clock.t"] - origin), own)

    for name, value, slope in zip(names, values, slopes, strict=True):
        graph.wrap(name, partial(replaced, value, slope))
