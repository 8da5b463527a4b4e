"""What each member of a run came to, before any summing up."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from twin.engine.system import Floats
from twin.world.instruments import CHUNK

# Samples are summed within blocks of members, and the blocks then in order. So the rounding is the same
# however a study is split, as long as no block is.
BLOCK = CHUNK


@dataclass(frozen=True)
class MemberOutcomes:
    """What each member of a run came to.

    `final`, `mean` and `kpis` hold a number for each member, in the units of a `Result`.

    A member that failed is NaN in all of them, and has its error in `failed`.
    """

    final: dict[str, Floats]
    mean: dict[str, Floats]
    kpis: dict[str, Floats]
    failed: dict[int, Exception]
    altered: dict[str, int]  # actuator → the most requests of one member that the guard cut down
    times: Floats = field(repr=False)
    sums: Floats = field(repr=False)  # (times, signals, blocks)
    counts: np.ndarray = field(repr=False)  # of the members in each sum
    traces: np.ndarray = field(repr=False)  # (trace times, banded signals, members)
    trace_every: int = field(repr=False)
    negative: dict[str, float] = field(default_factory=dict)  # signals that went below zero → their lowest
    warned: set[str] = field(default_factory=set)  # the plant file's warnings that a cluster's workers gave
    missed: dict[str, int] = field(default_factory=dict)  # dose → the most that one member was not given

    @property
    def members(self) -> int:
        return len(next(iter(self.final.values())))

    @property
    def trace_times(self) -> Floats:
        return np.append(self.times[: -1 : self.trace_every], self.times[-1])

    def series(self) -> Floats:
        """The mean of the members that have a value: a row for each time, and a column for each signal."""
        sums = self.sums[..., 0].copy()
        counts = self.counts.sum(axis=2, dtype=np.uint32)
        _add_blocks(sums, self.sums[..., 1:])
        with np.errstate(invalid="ignore"):
            sums /= counts
        return sums


def join(parts: Iterable[MemberOutcomes], members: int) -> MemberOutcomes:
    """The outcome of all members, from those of consecutive ranges. It holds one part at a time."""
    whole = None
    start = 0
    for part in parts:
        if part.members == members:
            return part
        whole = whole or _blank(part, members)
        own = slice(start, start + part.members)
        for rows, new in ((whole.final, part.final), (whole.mean, part.mean), (whole.kpis, part.kpis)):
            for name, row in new.items():
                rows[name][own] = row
        whole.failed.update({start + member: error for member, error in part.failed.items()})
        whole.altered.update({name: max(n, whole.altered.get(name, 0)) for name, n in part.altered.items()})
        whole.missed.update({name: max(n, whole.missed.get(name, 0)) for name, n in part.missed.items()})
        whole.negative.update(
            {name: min(low, whole.negative.get(name, 0)) for name, low in part.negative.items()}
        )
        whole.warned.update(part.warned)
        if len(part.failed) < part.members:  # else it stopped early
            if not whole.sums.size:
                whole = _with_samples(whole, part, members)
            _add_blocks(whole.sums[..., 0], part.sums)
            _add_blocks(whole.counts[..., 0], part.counts)
            whole.traces[..., own] = part.traces
        start = own.stop
    assert whole
    return whole


def _blank(like: MemberOutcomes, members: int) -> MemberOutcomes:
    final, mean, kpis = (
        {name: np.empty(members) for name in rows} for rows in (like.final, like.mean, like.kpis)
    )
    none = np.empty((0, len(final), 1))
    return MemberOutcomes(final, mean, kpis, {}, {}, np.empty(0), none, none, np.empty((0, 0, members)), 0)


def _with_samples(whole: MemberOutcomes, like: MemberOutcomes, members: int) -> MemberOutcomes:
    shape = (*like.sums.shape[:2], 1)
    return replace(
        whole,
        times=like.times,
        sums=np.zeros(shape),
        counts=np.zeros(shape, np.uint32),
        traces=np.full((*like.traces.shape[:2], members), np.nan, np.float32),
        trace_every=like.trace_every,
    )


def _add_blocks(total: np.ndarray, blocks: np.ndarray) -> None:
    for block in range(blocks.shape[2]):
        total += blocks[..., block]
