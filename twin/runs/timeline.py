"""A recorded run from time zero: it stops at every tick, sample and row of the influent table."""

import heapq
import logging
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, groupby, pairwise

import numpy as np

from twin.files.units import format_span
from twin.plant.influents import ramp_rows
from twin.runs.closed_loop import ClosedLoop
from twin.runs.influent_table import InfluentTable
from twin.runs.recorder import Recorder
from twin.runs.results.outcomes import MemberOutcomes
from twin.world.model_state import RowGroup

Progress = Callable[[float], None]  # is told the share of the run that is done
GRID = 864_000  # stops in a day: times are whole tenths of a second, so that equal ones coincide
CHECK_EVERY = 200  # stops

log = logging.getLogger(__name__)


class Ramps:
    """Feeds a table to the equations. Before its first row and after its last, the values hold."""

    def __init__(self, closed_loop: ClosedLoop, table: InfluentTable) -> None:
        self._states = closed_loop.states
        self._rows = [RowGroup(state, ramp_rows(table.names)) for state in closed_loop.states]
        knots, first = np.unique(np.round(table.times * GRID).astype(int), return_index=True)
        values = table.values[first]
        if knots[0] > 0:
            knots = np.r_[0, knots]
            values = np.vstack([values[:1], values])
        slopes = np.vstack(
            [np.diff(values, axis=0) / np.diff(knots / GRID)[:, None], np.zeros_like(values[:1])]
        )
        self.knots = dict(
            zip(knots.tolist(), np.column_stack([values, slopes, knots / GRID])[:, :, None], strict=True)
        )

    def reach(self, stop: int) -> None:
        if (row := self.knots.get(stop)) is not None:
            for state, rows in zip(self._states, self._rows, strict=True):
                rows.put(row)
                if stop == 0:
                    state.settle()


def warn_of_short_table(table: InfluentTable, span: float) -> None:
    if (last := table.times[-1]) < span - 1e-6:
        log.warning("The influent file ends at %s; its last row holds from there.", format_span(last))


def record_run(
    closed_loop: ClosedLoop,
    span: float,
    every: float | None = None,
    mean_from: float | None = None,
    table: InfluentTable | None = None,
    progress: Progress | None = None,
    trace_every: int = 0,
    *,
    with_figures: bool = False,
) -> MemberOutcomes:
    """Run for `span` days, and hand back each member's own numbers."""
    end = round(span * GRID)
    tick = round(closed_loop.compiled.plant.file.tick * GRID)
    first = round((mean_from or 0) * GRID)
    sample = max(round(every * GRID), 1) if every else 0
    recorder = Recorder(closed_loop, trace_every, with_figures=with_figures)
    ramps = Ramps(closed_loop, table) if table else None
    if mean_from is not None:
        closed_loop.set("period.mean_from", first / GRID)
    stops = _stops(end, [tick, sample], [first, *(ramps.knots if ramps else ())])
    before = 0
    for count, (now, after) in enumerate(pairwise(chain(stops, [end]))):
        feed = partial(ramps.reach, now) if ramps else None
        closed_loop.step((now - before) / GRID, tick=now % tick == 0, feed=feed)
        signals = recorder.read()
        recorder.watch(signals)
        if now >= first:
            recorder.add(signals, (after - max(before, first)) / GRID / 2)
        if now == end or (sample and now % sample == 0):
            recorder.sample(now / GRID, signals, last=now == end)
        if count % CHECK_EVERY == 0 or now == end:
            closed_loop.simulated.check()
            if closed_loop.failed.all():
                break
            if progress:
                progress(now / max(end, 1))
        before = now
    closed_loop.simulated.warn()
    return recorder.outcome()


def _stops(end: int, intervals: list[int], others: list[int]) -> Iterator[int]:
    grids = [range(0, end, interval) for interval in intervals if interval]
    merged = heapq.merge(*grids, sorted(stop for stop in (*others, end) if stop <= end))
    return (stop for stop, _ in groupby(merged))
