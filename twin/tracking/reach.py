"""How far the process could move a reading from one sample to the next, if the plant changed plausibly.

A pool that turns over within minutes, as ammonium does where it limits growth, can seem to leap between two
samples of an analyser. Only the model can say how far.
"""

from functools import cached_property

import numpy as np

from twin.files.parameters import Parameter
from twin.tracking.default_unknowns import is_per_time
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, Solver

PLAUSIBLE = 1.5  # the factor by which any one rate may suddenly be higher or lower


class ProcessReach:
    """Tries the model from its present state with each of its rates changed in turn."""

    def __init__(self, compiled: CompiledPlant, model: ModelState, solver: Solver) -> None:
        self._compiled = compiled
        self._model = model
        self._solver = solver
        plant = compiled.plant
        estimated = plant.file.tracking.estimate or {}
        self._rates = [
            name
            for name, parameter in plant.parameters.items()
            if name in estimated
            or (name in plant.model.parameters and _may_be_a_rate(plant.model.file.format, parameter))
        ]

    def covers(self, sensor: int, step: float, span: float) -> bool:
        """Whether some plausible change moves the sensor's true value by `step` within `span` days."""
        trials = self._trials
        trials.x[:] = self._model.x
        trials.p[:] = self._model.p
        for place, name in enumerate(self._rates):
            trials[name][1 + 2 * place : 3 + 2 * place] *= (PLAUSIBLE, 1 / PLAUSIBLE)
        trials.restore({})
        trials.advance(span)
        true = trials.outputs["true"][sensor]
        return bool((np.sign(step) * (true - true[0]) >= abs(step)).any())

    @cached_property
    def _trials(self) -> ModelState:
        return ModelState(self._compiled.model, 1 + 2 * len(self._rates), self._solver, tolerant=True)


def _may_be_a_rate(format_: int, parameter: Parameter) -> bool:
    """In format 1, a rate may have no unit."""
    return is_per_time(parameter.unit) or (format_ == 1 and not parameter.unit.text)
