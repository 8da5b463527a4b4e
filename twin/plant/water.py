"""The names that any body of water has: composites, derived quantities and contents."""

from collections.abc import Iterable
from functools import partial

from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.schema import Block
from twin.files.units import PLAIN, reporting_unit
from twin.kinetics.mixture import CONDITIONS, Mixture, solve_ph
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import UnitBlock


def describe_water(graph: Graph, plant: Plant, name: str, unit: UnitBlock | None = None) -> Mixture:
    """Define all that follows from `name.COMPONENT`, and return the mixture in which rates are evaluated."""
    model = plant.model.file

    def outside(part: str) -> Symbol:
        return graph[f"{name}.{part}" if part in model.components or part in CONDITIONS else part]

    def content(quantity: str) -> Symbol:
        return sum(outside(part) * plain.content(part, quantity) for part in model.components)

    def condition(key: str) -> Symbol:
        formula = getattr(unit, key, None) or getattr(plant.file, key) or getattr(model, key, None)
        if not formula:
            raise (unit or plant.file).error((), f'the model needs a {key}. Add the key "{key}".')
        if formula.name != "computed" or key != "pH":
            return graph.value(formula)
        if not model.pH_balance:
            raise formula.error(f"the model {model.name} has no pH_balance to compute it from.")
        return solve_ph(model, outside)

    clipped = Mixture(model, outside)
    plain = Mixture(model, outside, clip=False)
    ph = (unit and unit.pH) or plant.file.pH
    graph.define(f"{name}.T", partial(condition, "temperature"))
    graph.define(f"{name}.pH", partial(condition, "pH"))
    graph.define(f"{name}.pH_is_computed", lambda: float(bool(ph and ph.name == "computed")))
    for part in model.derived:
        graph.define(f"{name}.{part}", partial(clipped.lookup, part))
    for part, formula in model.composites.items():
        terms = (model.components[term].unit for term in sorted(formula.names) if term in model.components)
        graph.define(f"{name}.{part}", partial(plain.lookup, part), reporting_unit(next(terms, PLAIN)))
    for part, component in model.components.items():
        graph.units[f"{name}.{part}"] = component.unit
    for quantity in plant.model.conserved:
        graph.define(f"{name}.content.{quantity}", partial(content, quantity))
    return clipped


def show_water(graph: Graph, plant: Plant, name: str) -> None:
    model = plant.model.file
    graph.signals += [f"{name}.{part}" for part in (*model.components, *model.composites)]


def require_composite(plant: Plant, block: Block, key: str, name: str) -> None:
    if name not in (composites := plant.model.file.composites):
        raise block.error(key, f'the model has no composite "{name}".{suggest(name, composites)}')


def require_components(plant: Plant, block: Block, key: str, names: Iterable[str]) -> None:
    components = plant.model.file.components
    for name in names:
        if name not in components:
            raise block.error((key, name), f"the model has no such component.{suggest(name, components)}")
