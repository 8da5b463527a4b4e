"""The values that a live twin refuses for a parameter, whoever brings them: order, checkpoint or `--set`."""

import math

from twin.files.descriptions import Description
from twin.files.library import is_bundled
from twin.files.parameters import MAX_SIZE
from twin.following.checkpoint import Checkpoint
from twin.plant.loading import Plant
from twin.world.compiled_plant import CompiledPlant

STOP_PARAMETERS = ("stop_at", "stop_days")


def objection(description: Description, value: float) -> str | None:
    """Why this value may not run: it leaves a range that binds, or is too large to compute with."""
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


def drop_unfit_overrides(saved: Checkpoint, compiled: CompiledPlant) -> dict[str, str]:
    """Take out what operators have set and this plant file does not allow. Says why, by name."""
    plant = compiled.plant
    dropped = {}
    for name, value in saved.parameters.items():
        if name in plant.parameters and (problem := _unfit(compiled, name, value)):
            own = compiled.describe(name).spell(plant.parameters[name].value)
            dropped[name] = f"{problem} An operator had set it, and the plant file's {own} runs instead."
        elif name not in plant.parameters:
            dropped[name] = f'An operator had set "{name}", and the plant file no longer has that parameter.'
    for name in saved.by_hand:
        if name not in compiled.names["shortfall"]:
            dropped[name] = (
                f'An operator had set "{name}" by hand, and the twin no longer drives that actuator.'
            )
    saved.parameters = {name: value for name, value in saved.parameters.items() if name not in dropped}
    for name in plant.file.actuators:
        description = Description(compiled.describe(name).label)
        if problem := objection(description, saved.control.get(f"{name}.manual") or 0):
            saved.control[f"{name}.manual"] = math.nan
            dropped[name] = f"{problem} An operator had set it by hand, and its controller acts instead."
    return dropped


def _unfit(compiled: CompiledPlant, name: str, value: float) -> str | None:
    description = compiled.describe(name)
    if compiled.plant.file.format == 2 and not description.range and name not in STOP_PARAMETERS:
        return f"{description.label}: {description.spell(value)} cannot stand, since the file gives no range."
    return objection(description, value)
