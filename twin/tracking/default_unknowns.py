"""What the filter estimates where the plant file does not say: concentrations, kinetic constants and loads.

With concentrations alone, the filter can explain a wrong rate only by a wrong biomass. The readings then fit,
but a forecast that starts from that biomass runs away from the plant.
"""

import ast
from collections.abc import Iterator

from twin.files.expressions import dotted
from twin.files.schema import names_read
from twin.files.units import Unit, parse_unit
from twin.kinetics.schema import ModelFile
from twin.plant.loading import Plant
from twin.plant.schema.tracking import Tracking, Unknown
from twin.plant.schema.units import Vessel

DISSOLVED = Unknown.model_validate({"spread": "10 %", "walk": "30 %"})
SOLID = Unknown.model_validate({"spread": "10 %", "walk": "2 %"})
KINETIC = Unknown.model_validate({"spread": "15 %", "walk": "1 %"})
LOAD = Unknown.model_validate({"spread": "5 %", "walk": "2 %"})
# g/m³. More than this of a dissolved substance is a store that has built up over days, and does not change by
# a third in one. Above it, the relative walk shrinks with the root of the level.
STRONG = 100.0

_TIME = parse_unit("d").dimension[0][0]
_LOAD = parse_unit("g/d").dimension
_CONCENTRATIONS = {parse_unit("g/m3").dimension, parse_unit("mol/m3").dimension}


def is_per_time(unit: Unit) -> bool:
    """Whether it is the unit of a rate."""
    return dict(unit.dimension).get(_TIME) == -1


def default_unknowns(plant: Plant) -> dict[str, Unknown]:
    components = plant.model.file.components
    contents = {name: SOLID if component.particulate else DISSOLVED for name, component in components.items()}
    return contents | dict.fromkeys(kinetic_constants(plant), KINETIC) | dict.fromkeys(loads(plant), LOAD)


def members_for(tracking: Tracking, rows: int) -> int:
    """Twice the usual number where the file leaves it open and that makes the noise exact.

    Exact noise takes more than two members to a row. Without it, chance correlations make the filter sure of
    wrong values, and forecasts state breaches that never come.
    """
    is_open = tracking.estimate is None and "members" not in tracking.model_fields_set
    return 2 * tracking.members if is_open and rows < tracking.members <= 2 * rows else tracking.members


def loads(plant: Plant) -> list[str]:
    """The parameters that say what mass enters a unit or comes with an influent in a day."""
    doses = [getattr(unit, "doses", {}) for unit in plant.file.units.values()]
    read = names_read([doses, plant.file.influents])
    return [name for name in _free(plant) if name in read and plant.parameters[name].unit.dimension == _LOAD]


def _free(plant: Plant) -> list[str]:
    """The positive parameters, less those that people or events set and those that control relies on."""
    file = plant.file
    taken = {*plant.knobs, *(name for event in file.events for name in event.set)}
    taken |= names_read([file.controllers, file.actuators, file.loops])
    return [name for name, parameter in plant.parameters.items() if name not in taken and parameter.value > 0]


def stand_ins(plant: Plant) -> dict[str, str]:
    """Each parameter that a unit takes for one of the model's, and that one."""
    return {
        formula.name: meant
        for unit in plant.file.units.values()
        if isinstance(unit, Vessel)
        for meant, formula in unit.parameters.items()
        if formula.name
    }


def kinetic_constants(plant: Plant) -> list[str]:
    """The model's rate constants and half-saturations.

    Yields, exponents and temperature coefficients are left out, since 15 % is far too much for them.
    """
    model = plant.model.file
    in_rates = names_read([process.rate for process in model.processes.values()])
    while more := names_read([model.derived[name] for name in in_rates & model.derived.keys()]) - in_rates:
        in_rates |= more
    by_place = set(_placed_as_constants(model))
    for name, meant in stand_ins(plant).items():
        for names in (in_rates, by_place):
            if meant in names:
                names.add(name)
    found = []
    for name in _free(plant):
        dimension = plant.parameters[name].unit.dimension
        is_kinetic = (
            is_per_time(plant.parameters[name].unit) or dimension in _CONCENTRATIONS or name in by_place
        )
        if is_kinetic and name in in_rates:
            found.append(name)
    return found


def _placed_as_constants(model: ModelFile) -> Iterator[str | None]:
    """A constant may have no unit. Then it is known as a factor of a rate, or as a half-saturation."""
    rates = [process.rate for process in model.processes.values()]
    for rate in rates:
        yield from _factors(rate.tree)
    for formula in (*rates, *(derived.value for derived in model.derived.values())):
        for node in ast.walk(formula.tree):
            if isinstance(node, ast.Call) and dotted(node.func) in ("monod", "inhibition"):
                yield dotted(node.args[1])


def _factors(node: ast.expr) -> list[str | None]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _factors(node.left) + _factors(node.right)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        return _factors(node.left)
    return [dotted(node)]
