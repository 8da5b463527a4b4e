"""What a part of the plant file reads."""

from twin.files.schema import names_read
from twin.plant.loading import Plant


def behind(plant: Plant, part: object) -> set[str]:
    """The names in its formulas, and all that those read through controllers and signals."""
    blocks = plant.file.controllers | plant.file.signals
    reached = names_read(part)
    while new := names_read([blocks[key] for key in reached & blocks.keys()]) - reached:
        reached |= new
    return reached
