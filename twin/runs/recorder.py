"""Collects a run's means and samples, member by member."""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.figures import FigureReader
from twin.runs.results.negatives import CLEARLY_NEGATIVE
from twin.runs.results.outcomes import BLOCK, MemberOutcomes
from twin.runs.results.panel_choice import banded_signals


class Recorder:
    """Collects the means and samples of a run.

    Means are trapezoids over the run's stops, and leave out the times at which a signal has no value.

    Every `trace_every`th sample keeps each member's own leading signals, from which bands are made.
    """

    def __init__(self, closed_loop: ClosedLoop, trace_every: int = 0, *, with_figures: bool = False) -> None:
        self._closed_loop = closed_loop
        self._figures = FigureReader(closed_loop) if with_figures else None
        self._names = self._figures.names if self._figures else closed_loop.names
        self._trace_every = trace_every
        self._members = closed_loop.members
        self._total = np.zeros((len(self._names), self._members))
        self._missed_before = closed_loop.missed()  # in the run-up
        self._weight = 0.0
        self._missing = np.zeros_like(self._total)
        self._share = np.zeros_like(self._total)
        self._lowest = np.zeros_like(self._total)
        units = [closed_loop.unit(name) for name in self._names]
        self._scale, self._offset = np.array([[unit.scale, unit.offset] for unit in units]).T[:, :, None]
        self._traced = (
            [closed_loop.names.index(name) for name in banded_signals(closed_loop.compiled)]
            if trace_every
            else []
        )
        self._blocks = np.arange(0, self._members, BLOCK)
        self._times: list[float] = []
        self._sums: list[Floats] = []
        self._counts: list[np.ndarray] = []
        self._traces: list[np.ndarray] = []

    def read(self) -> Floats:
        """The present value of all that is recorded."""
        signals = self._closed_loop.signals()
        return self._figures.read(signals) if self._figures else signals

    def watch(self, signals: Floats) -> None:
        np.fmin(self._lowest, signals, out=self._lowest)

    def add(self, signals: Floats, weight: float) -> None:
        self._weight += weight
        share = np.multiply(signals, weight, out=self._share)
        if np.count_nonzero(gaps := np.isnan(share)):
            np.copyto(share, 0, where=gaps)
            np.add(self._missing, weight, out=self._missing, where=gaps)
        self._total += share
        if self._figures:
            self._figures.add(weight)

    def sample(self, time: float, signals: Floats, *, last: bool = False) -> None:
        values = self._outward(signals)
        if self._trace_every and (last or len(self._times) % self._trace_every == 0):
            self._traces.append(values[self._traced].astype(np.float32))
        self._times.append(time)
        sound = np.isfinite(values)
        values[~sound] = 0
        alone = self._members == 1
        self._sums.append(values if alone else np.add.reduceat(values, self._blocks, axis=1))
        self._counts.append(sound if alone else np.add.reduceat(sound, self._blocks, axis=1, dtype=np.uint8))

    def outcome(self) -> MemberOutcomes:
        closed_loop = self._closed_loop
        kpis = self._closed_loop.compiled.plant.file.kpis
        final = self.read()
        weight = self._weight - self._missing
        unweighted = np.nan if self._weight else final
        mean = np.where(weight > 1e-12, self._total / np.maximum(weight, 1e-12), unweighted)
        if self._figures:
            self._figures.put_means(mean)
        values = np.where(closed_loop.failed, np.nan, closed_loop.state.outputs["kpis"])
        lowest = self._lowest[:, ~closed_loop.failed].min(axis=1, initial=0).tolist()
        return MemberOutcomes(
            dict(zip(self._names, self._outward(final), strict=True)),
            dict(zip(self._names, self._outward(mean), strict=True)),
            {name: kpi.unit.outward(row) for (name, kpi), row in zip(kpis.items(), values, strict=True)},
            closed_loop.failures(),
            closed_loop.altered(),
            np.array(self._times),
            np.array(self._sums),
            np.array(self._counts, np.uint8),
            np.array(self._traces, np.float32).reshape(len(self._traces), len(self._traced), self._members),
            self._trace_every,
            {name: low for name, low in zip(self._names, lowest, strict=True) if low < CLEARLY_NEGATIVE},
            missed={
                name: int((count - self._missed_before[name])[~closed_loop.failed].max(initial=0))
                for name, count in closed_loop.missed().items()
            },
        )

    def _outward(self, signals: Floats) -> Floats:
        """A failed member's controllers go on with their fallbacks, and those numbers mean nothing."""
        values: Floats = (signals - self._offset) / self._scale
        np.copyto(values, np.nan, where=self._closed_loop.failed)
        return values
