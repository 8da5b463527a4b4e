"""The everyday figures of a recorded run, such as the SRT. A steady state shows them after its signals."""

import numpy as np

from twin.engine.columns import on_columns
from twin.engine.system import Floats
from twin.plant.figures.names import LARGEST
from twin.runs.closed_loop import ClosedLoop


class FigureReader:
    """Reads the figures at each stop of a run, and sums their terms.

    The mean of a ratio is that of its terms' means, which stays right when a pump runs only now and then.
    A ratio that has no meaning, such as the age of no sludge, is NaN, and results leave it out.
    """

    def __init__(self, closed_loop: ClosedLoop) -> None:
        self._state = closed_loop.state
        self._compiled = closed_loop.compiled
        figures = self._compiled.names["figures"]
        self.names = list(dict.fromkeys([*closed_loop.names, *figures]))  # a figure may be a signal too
        self._rows = [self.names.index(name) for name in figures]
        self._is_ratio = np.isin(figures, self._compiled.names["ratios"])[:, None]
        self._terms = np.zeros((2, len(figures), closed_loop.members))
        self._sums = np.zeros_like(self._terms)

    def read(self, signals: Floats) -> Floats:
        """A row for each of `names`: the run's signals, and the figures as they are now."""
        if self._rows:
            self._terms[:] = on_columns(self._compiled.figures, self._state.x, self._state.p)
        values = np.resize(signals, (len(self.names), signals.shape[1]))
        values[self._rows] = self._divided(self._terms)
        return values

    def add(self, weight: float) -> None:
        """Count the last reading for so many days."""
        self._sums += weight * self._terms

    def put_means(self, means: Floats) -> None:
        means[self._rows] = self._divided(self._sums if self._sums.any() else self._terms)

    def _divided(self, terms: Floats) -> Floats:
        above, below = terms
        has_meaning = ~self._is_ratio | (below * LARGEST > np.abs(above))
        values: Floats = np.divide(above, below, out=np.full_like(above, np.nan), where=has_meaning)
        return values
