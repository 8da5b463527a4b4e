"""The values that a live twin refuses for a parameter, whoever brings them: order, record or `--set`."""

import math
from collections.abc import Collection
from dataclasses import replace

from twin.files.descriptions import ON_OFF, Description
from twin.files.library import is_bundled
from twin.files.parameters import MAX_SIZE
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.stops import STOP_PARAMETERS
from twin.plant.loading import Plant
from twin.tracking.tracker import has_filter
from twin.world.compiled_plant import CompiledPlant


def objection(description: Description, value: float) -> str | None:
    """Why this value may not run: it leaves a range that binds, or is too large to compute with."""
    if description.is_on_off and value not in ON_OFF:
        return f"{description.label} is a switch, which is on or off, and cannot be {value:g}."
    if not abs(value) <= MAX_SIZE:
        ends = f" Its range is {description.spell_range()}." if description.range else ""
        return f"{description.label}: the number is too large.{ends}"
    return description.outside(value) if description.range and description.range.binds else None


def refuse_sets_outside_ranges(plant: Plant) -> None:
    """A study may explore, and so may a bundled plant, but one's own plant runs live within its ranges."""
    if is_bundled(plant.path):
        return
    for name, parameter in plant.parameters.items():
        of_model = plant.model.parameters.get(name)
        is_the_models_own = of_model and parameter.block is of_model.block
        if not is_the_models_own and (problem := objection(parameter.describe(name), parameter.value)):
            raise parameter.block.error(
                (), f'{problem} A live run keeps it. If the value is right, widen "range" in the plant file.'
            )


def is_left_to_filter(plant: Plant, name: str) -> bool:
    """Whether the plant file asks the filter to estimate this parameter. Its value is then a first guess."""
    return has_filter(plant) and name in (plant.file.tracking.estimate or ())


def unfit_overrides(record: OperatorRecord, compiled: CompiledPlant) -> dict[str, str]:
    """What operators have set and this plant file does not allow. Says why, by name."""
    plant = compiled.plant
    unfit = {}
    for name, value in record.parameters.items():
        if name not in plant.parameters:
            unfit[name] = f'An operator had set "{name}", and the plant file no longer has that parameter.'
        elif is_left_to_filter(plant, name):
            label = compiled.describe(name).label
            unfit[name] = f"An operator had set {label}, and the plant file now has the filter estimate it."
        elif name not in record.moments and (problem := _unfit(record, compiled, name, value)):
            own = compiled.describe(name).spell(plant.parameters[name].value)
            unfit[name] = f"{problem} An operator had set it, and the plant file's {own} runs instead."
    if record.moments and (halves := [name for name in STOP_PARAMETERS if name in unfit]):
        unfit[halves[0]] = f"The stop that was announced is withdrawn. {unfit[halves[0]]}"
    for name, value in record.manual.items():
        if name not in compiled.names["shortfall"]:
            unfit[name] = (
                f'An operator had set "{name}" by hand, and the twin no longer drives that actuator.'
            )
        elif problem := objection(replace(compiled.describe(name), range=None), value):
            unfit[name] = f"{problem} An operator had set it by hand, and its controller acts instead."
    return unfit


def drop_unfit_overrides(record: OperatorRecord, compiled: CompiledPlant) -> dict[str, str]:
    """Take those of `unfit_overrides` out of the record. Half a stop is not kept."""
    unfit = unfit_overrides(record, compiled)
    dropped = set(unfit)
    if record.moments and dropped & set(STOP_PARAMETERS):
        dropped |= set(STOP_PARAMETERS)
    record.parameters = _without(record.parameters, dropped)
    record.moments = _without(record.moments, dropped)
    record.manual = _without(record.manual, dropped)
    return unfit


def _without(values: dict[str, float], names: Collection[str]) -> dict[str, float]:
    return {name: value for name, value in values.items() if name not in names}


def _unfit(record: OperatorRecord, compiled: CompiledPlant, name: str, value: float) -> str | None:
    plant = compiled.plant
    description = compiled.describe(name)
    cannot_stand = f"{description.label}: {description.spell(value)} cannot stand, since the file"
    if name in STOP_PARAMETERS:
        return objection(description, value)
    if plant.file.format == 2 and not description.range:
        return f"{cannot_stand} gives no range."
    own = plant.parameters[name].value
    if name not in plant.knobs and not math.isclose(record.in_file.get(name, own), own, rel_tol=1e-9):
        return f"{cannot_stand} has changed it, and no longer lets an operator set it."
    return objection(description, value)
