"""The numbers that a report takes from the plant file."""

from twin.files.expressions import Expression
from twin.files.units import PLAIN, Unit, require_like
from twin.plant.loading import Plant


def settled(plant: Plant, formula: Expression, unit: Unit = PLAIN) -> float:
    """In g, m³ and d. A report runs no model, so it cannot work out an expression."""
    parameter = plant.parameters.get(formula.name or "")
    given = parameter.unit if parameter else formula.unit
    try:
        if given and PLAIN not in (given, unit):
            require_like(given, unit)
    except ValueError as error:
        raise formula.error(str(error)) from None
    if parameter:
        return parameter.value
    if formula.number is None:
        raise formula.error("a report needs a number here, or the name of a parameter.")
    return formula.number if formula.unit else float(unit.inward(formula.number))
