"""The names that any body of water has: composites, derived quantities and contents."""

from collections.abc import Iterable
from functools import partial

from twin.files.descriptions import label_of
from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.schema import Block, names_reached
from twin.files.units import PLAIN, Unit, reporting_unit, times
from twin.kinetics.mixture import Mixture, solve_ph
from twin.kinetics.schema import CONDITIONS, ModelFile
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import UnitBlock, Vessel


def add_water(
    graph: Graph, plant: Plant, name: str, unit: UnitBlock | None = None, *, per: str | None = None
) -> Mixture:
    """Define all that follows from `name.COMPONENT`, and return the mixture in which rates are evaluated.

    The place needs a label. With `per`, its components are times that unit, as a mass flow is times m3/d.
    """
    model = plant.model.file

    def outside(part: str) -> Symbol:
        if isinstance(unit, Vessel) and part in unit.parameters:
            return graph.value(unit.parameters[part], plant.parameters[part].unit)
        return graph[f"{name}.{part}" if part in model.components or part in CONDITIONS else part]

    def content(quantity: str) -> Symbol:
        return sum(outside(part) * plain.content(part, quantity) for part in model.components)

    def condition(key: str) -> Symbol:
        formula = getattr(unit, key, None) or getattr(plant.file, key) or getattr(model, key, None)
        if not formula:
            raise (unit or plant.file).error((), f'the model needs a {key}. Add the key "{key}".')
        if formula.name != "computed" or key != "pH":
            return graph.value(formula, CONDITIONS["T" if key == "temperature" else key].unit)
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
    for part in model.composites:
        graph.define(f"{name}.{part}", partial(plain.lookup, part))
    if not per:
        graph.units |= {f"{name}.{part}": own for part, own in _declared_units(model).items()}
    for quantity in plant.model.conserved:
        graph.define(f"{name}.content.{quantity}", partial(content, quantity))
    describe_contents(graph, plant, name, per)
    return clipped


def _declared_units(model: ModelFile) -> dict[str, Unit]:
    """Of the components. A composite is reported like the first of its own."""
    units = {part: component.unit for part, component in model.components.items()}
    for part, composite in model.composites.items():
        terms = (units[term] for term in sorted(composite.value.names) if term in model.components)
        units[part] = reporting_unit(composite.unit or next(terms, PLAIN))
    return units


def describe_contents(graph: Graph, plant: Plant, place: str, per: str | None = None) -> None:
    """Say what the model's names are in a place that has a label, as in "Ammonium in Tank 5"."""
    model = plant.model.file
    where = graph.label(place)
    for part, own in plant.model.units.descriptions.items():
        if not per or part in CONDITIONS:
            graph.describe(f"{place}.{part}", f"{own.label} in {where}", own.unit)
        elif part not in model.derived:
            graph.describe(f"{place}.{part}", f"{own.label} in {where}", times(own.unit, per))
    for part, composite in model.composites.items():
        if f"{place}.{part}" not in graph.descriptions and not per:
            graph.describe(f"{place}.{part}", f"{label_of(part, composite)} in {where}")
            graph.unsure.add(f"{place}.{part}")


def describe_rates(graph: Graph, plant: Plant, place: str) -> None:
    for process, own in plant.model.units.rates.items():
        graph.describe(f"{place}.rate.{process}", f"{own.label} in {graph.label(place)}", own.unit)


def show_water(graph: Graph, plant: Plant, name: str) -> None:
    model = plant.model.file
    graph.signals += [f"{name}.{part}" for part in (*model.components, *model.composites)]


def require_composite(plant: Plant, block: Block, key: str, name: str) -> None:
    if name not in (composites := plant.model.file.composites):
        raise block.error(key, f'the model has no composite "{name}".{suggest(name, composites)}')


def require_own_parameters(graph: Graph, plant: Plant, block: Vessel) -> None:
    """What a component is made of must be the same everywhere, or mass would appear between two units."""
    model = plant.model.file
    make_up = [[own.contents for own in model.components.values()], model.composites]
    fixed = names_reached(make_up, model.derived)
    for name, formula in block.parameters.items():
        if name not in model.parameters:
            raise formula.error(f"the model has no such parameter.{suggest(name, model.parameters)}")
        if name in fixed:
            raise formula.error("says what a component is made of, and so must be the same in all units.")
        if plant.parameters[name].value >= 0:
            graph.require_positive(formula, or_zero=True)


def require_components(plant: Plant, block: Block, key: str, names: Iterable[str]) -> None:
    components = plant.model.file.components
    for name in names:
        if name not in components:
            raise block.error((key, name), f"the model has no such component.{suggest(name, components)}")
