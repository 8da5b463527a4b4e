"""All that a search for a steady state may move: the plant's states, and the controllers' amounts."""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.leaping import control_amounts
from twin.world.model_state import ModelState, RowGroup


class SteadyUnknowns:
    """The states of each of `models` in turn, which lie at `plant`, and then the `amounts` of control."""

    def __init__(self, closed_loop: ClosedLoop, models: list[ModelState]) -> None:
        self.models = models
        layout = closed_loop.state.layout
        self.names = [name for name, row in layout.states.items() if np.isfinite(layout.system.atol[row])]
        self._parts = [*(RowGroup(model, self.names) for model in models), *control_amounts(closed_loop)]
        ends = np.cumsum([len(rows.get()) for rows in self._parts])
        self._splits = ends[:-1]
        self.plant = slice(0, len(models) * len(self.names))
        self.amounts = slice(self.plant.stop, int(ends[-1]))

    def get(self) -> Floats:
        return np.concatenate([rows.get() for rows in self._parts])

    def put(self, values: Floats) -> None:
        for rows, part in zip(self._parts, np.split(values, self._splits), strict=True):
            rows.put(part)
        for model in self.models:
            model.settle()
