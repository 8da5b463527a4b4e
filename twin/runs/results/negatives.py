"""Concentrations that a run takes below zero, which a rate with no switch on its substrate can do."""

import logging
from collections.abc import Mapping

from twin.plant.loading import Plant

CLEARLY_NEGATIVE = -0.01  # g/m³, far beyond the solver's error

log = logging.getLogger(__name__)


def warn_of_negatives(plant: Plant, lowest: Mapping[str, float]) -> None:
    """One warning for each component, at the place where it fell furthest."""
    for part, component in plant.model.file.components.items():
        places = [f"{unit}.{part}" for unit in plant.file.units if f"{unit}.{part}" in lowest]
        if places and not component.signed:
            place = min(places, key=lowest.__getitem__)
            log.warning(
                "%s%s falls to %.2g, so the results are not to be trusted. %s",
                place,
                f" ({component.meaning})" if component.meaning else "",
                lowest[place],
                _likely_cause(plant, part),
            )


def _likely_cause(plant: Plant, part: str) -> str:
    model = plant.model
    values = {name: parameter.value for name, parameter in plant.parameters.items()}
    without = model.sample(values | {part: 0.0})
    takers = [
        name
        for name, process in model.file.processes.items()
        if float(without.evaluate(process.rate) * model.coefficients(name, without).get(part, 0)) < -1e-9
    ]
    if not takers:
        return "Look for a negative dose or influent, or tighten the tolerances under numerics."
    return (
        f"In {model.file.name}, it is used up by {' and '.join(takers)} even when none is left. "
        f'Add a limit such as monod({part}, K): see "Extending a model" in docs/models.md.'
    )
