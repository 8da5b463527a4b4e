"""What a part of the plant file reads."""

from twin.files.schema import names_read
from twin.plant.loading import Plant
from twin.plant.schema.control import AnyActuator, Dose, FastLoop


def behind(plant: Plant, part: object) -> set[str]:
    """The names in its formulas, and all that those read through controllers and signals."""
    return reached_from(plant, names_read(part))


def reached_from(plant: Plant, names: set[str]) -> set[str]:
    """These names, and all that they read through controllers and signals."""
    blocks = plant.file.controllers | plant.file.signals
    reached = set(names)
    while new := names_read([blocks[key] for key in reached & blocks.keys()]) - reached:
        reached |= new
    return reached


def plc_formulas(block: FastLoop | AnyActuator) -> object:
    """Those that the PLC works out itself."""
    if isinstance(block, FastLoop):
        return block
    return block.recipe if isinstance(block, Dose) else block.fallback
