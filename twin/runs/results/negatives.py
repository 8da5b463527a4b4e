"""Concentrations that a run takes below zero, which a rate with no switch on its substrate can do."""

import logging
from collections.abc import Mapping

from twin.files.descriptions import label_of
from twin.plant.loading import Plant
from twin.runs.results.captions import with_name
from twin.world.compiled_plant import CompiledPlant

CLEARLY_NEGATIVE = -0.01  # g/m³, far beyond the solver's error

log = logging.getLogger(__name__)


def warn_of_negatives(compiled: CompiledPlant, lowest: Mapping[str, float]) -> None:
    """One warning for each component, at the place where it fell furthest."""
    plant = compiled.plant
    for part, component in plant.model.file.components.items():
        places = [f"{unit}.{part}" for unit in plant.file.units if f"{unit}.{part}" in lowest]
        if places and not component.signed:
            place = min(places, key=lowest.__getitem__)
            description = compiled.describe(place)
            log.warning(
                "%s falls to %s, so the results are not to be trusted. %s",
                description.label,
                description.spell(lowest[place], 2),
                _likely_cause(plant, part),
            )


def _likely_cause(plant: Plant, part: str) -> str:
    model = plant.model
    values = {name: parameter.value for name, parameter in plant.parameters.items()}
    without = model.sample(values | {part: 0.0})
    takers = [
        with_name(label_of(name, process), name)
        for name, process in model.file.processes.items()
        if float(without.evaluate(process.rate) * model.coefficients(name, without).get(part, 0)) < -1e-9
    ]
    if not takers:
        return "Look for a negative dose or influent, or tighten the tolerances under numerics."
    return (
        f"In {model.file.name}, it is used up by {' and '.join(takers)} even when none is left. "
        f"Add a limit such as monod({part}, K): see docs/how-to/kinetics.md."
    )
