"""The plausible ranges of keys, which a parameter takes on if it has none and stands alone at such a key."""

from collections.abc import Iterator

from twin.files.descriptions import Range
from twin.files.expressions import Expression
from twin.files.schema import Block, walk
from twin.plant.loading import Plant
from twin.plant.schema.file import PlantFile
from twin.plant.schema.film import Biofilm
from twin.plant.schema.units import Branch, Influent, Separator, Settler, SolidsBranch, UnitBlock, Vessel

_SHARE = Range(0, 1)
_CONDITIONS = {"temperature": Range(0, 80), "pH": Range(2, 12)}
# All are assumed. Coarse bubbles in a shallow tank transfer some 4 %, and fine ones in a deep tank 50 %.
_KEYS: dict[type[Block], dict[str, Range]] = {
    PlantFile: _CONDITIONS,
    UnitBlock: _CONDITIONS,
    Vessel: {"transfer_efficiency": Range(0.03, 0.9)},
    Branch: {"fraction": _SHARE},
    SolidsBranch: {"captures": _SHARE},
    Settler: {"unsettleable": _SHARE},
    Biofilm: {"water_fraction": _SHARE},
}


def plausible_ranges(plant: Plant) -> dict[str, Range]:
    """Of each parameter that has a range: its own, or else that of a key or a lab analysis which it gives."""
    implied = {
        formula.name: ends
        for _, block in walk(plant.file)
        for formula, ends in _ranged_keys(plant, block)
        if formula.name and formula.name in plant.parameters
    }
    return implied | {name: own.range for name, own in plant.parameters.items() if own.range}


def analysis_ranges(plant: Plant) -> dict[str, Range]:
    """Of the lab analyses for which the model gives one."""
    lab = plant.model.file.lab
    analyses = lab.analyses if lab else {}
    return {name: ends for name, own in analyses.items() if (ends := own.range_in(own.unit))}


def _ranged_keys(plant: Plant, block: Block | Expression) -> Iterator[tuple[Expression, Range]]:
    for kind, keys in _KEYS.items():
        if isinstance(block, kind):
            yield from ((formula, ends) for key, ends in keys.items() if (formula := getattr(block, key)))
    if isinstance(block, Separator):
        yield from ((formula, _SHARE) for formula in block.removes.values())
    if isinstance(block, Influent):
        yield from (
            (block.lab[key], ends) for key, ends in analysis_ranges(plant).items() if key in block.lab
        )
