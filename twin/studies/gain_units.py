"""The units of a PI controller's error and gain, as a plant file has to write them."""

from contextlib import suppress

from twin.files.dimensions import Kind, MismatchError, UnitTracer
from twin.files.units import PLAIN, TEMPERATURE, Unit, combine, inner_unit, parse_unit
from twin.world.compiled_plant import CompiledPlant


def error_unit(compiled: CompiledPlant, controller: str) -> Unit | None:
    """None if the file does not tell. Where the error is a difference of like things, it is theirs."""
    file = compiled.plant.file
    law = file.controllers[controller].pi
    assert law
    is_strict = file.format == 2
    tracer = UnitTracer(lambda name: Kind.of_name(compiled.describe(name).unit, strict=is_strict), is_strict)
    traced = None
    with suppress(MismatchError):
        traced = tracer.kind(law.deviation).unit
    declared = {*compiled.plant.parameters, *file.signals, *file.controllers, *file.sensors}
    units = [compiled.unit(name) for name in sorted(law.deviation.names & declared)]
    units = [unit for unit in units if unit != PLAIN]
    if len({unit.dimension for unit in units}) == 1 and (
        not traced or traced.dimension == units[0].dimension
    ):
        return units[0]
    return traced


def gain_unit(output: Unit, error: Unit | None) -> Unit:
    """Plain if the error's is not known. No unit is "per degree", so a temperature counts as plain, in °C."""
    if not error:
        return PLAIN
    above, below = (PLAIN if unit.dimension == TEMPERATURE else unit for unit in (output, error))
    if below == PLAIN:
        return above
    try:
        return parse_unit(f"{above.text or 1}/({below.text})")
    except ValueError:  # too long, or with a currency
        return inner_unit(combine(above.dimension, below.dimension, -1))
