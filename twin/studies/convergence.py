"""Running a plant until nothing moves.

It is a real run, so it cannot rest on a state that the plant would leave, and a saturated actuator is
nothing special to it. Where one slow mode is all that is left, the run leaps ahead along it.
"""

from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.studies.rig import Rig

LONGEST = 5000.0  # days
FEWEST_WINDOWS = 150
TOLERANCE = 1e-5  # of what a state has still to move, relative to its size
SMALL = 0.1  # g/m³; below it, the tolerance is absolute
PARALLEL = 0.999  # the cosine between two moves that belong to one mode
SLOW = 0.7  # of a move to the one before
LONGEST_LEAP = 1e4  # windows


@dataclass(frozen=True)
class Trend:
    """What two successive moves tell, for each member."""

    change: Floats  # the largest relative move
    ratio: Floats  # to the move before
    one_mode: np.ndarray

    @property
    def at_rest(self) -> np.ndarray:
        # Moves that shrink by the same ratio in each window add up to change / (1 - ratio).
        floor = np.where(self.one_mode, 1 / LONGEST_LEAP, 0.1)
        return ~(self.change > TOLERANCE * np.maximum(1 - self.ratio, floor))


def converge(rig: Rig, window: float) -> None:
    process = rig.world.process
    rows = np.flatnonzero(np.isfinite(process.layout.system.atol))
    windows = max(round(LONGEST / window), FEWEST_WINDOWS if window <= 30 else 10)
    moves: list[Floats] = []
    leapt = False
    for _ in range(windows):
        before = process.x[rows]
        rig.run(window)
        state = process.x[rows]
        # The window after a leap shows only how the fast modes recover from it.
        moves, leapt = [] if leapt else [*moves[-1:], state - before], False
        if len(moves) < 2:
            continue
        trend = _trend(*(move / (np.abs(state) + SMALL) for move in moves))
        if trend.at_rest.all():
            return
        # A second model that follows the plant would be left behind.
        if not rig.loop.follower and (leap := _leap(trend, state, moves[1])).any():
            process.x[rows] = state + leap * moves[1]
            process.settle()
            leapt = True
    relative = np.nan_to_num(np.abs(state - before) / (np.abs(state) + SMALL)).max(axis=1)
    worst = list(process.layout.states)[rows[relative.argmax()]]
    raise RunError(
        f"there is no steady state: after {windows * window:.0f} d, {worst} still moves by "
        f"{100 * relative.max():.2g} % in {window:.3g} d. The plant swings or drifts; `twin simulate` shows how."
    )


def _trend(earlier: Floats, later: Floats) -> Trend:
    first, second = (np.linalg.norm(move, axis=0) + 1e-150 for move in (earlier, later))
    cosine = (earlier * later).sum(axis=0) / (first * second)
    return Trend(np.abs(later).max(axis=0, initial=0), second / first, cosine > PARALLEL)


def _leap(trend: Trend, state: Floats, move: Floats) -> Floats:
    """How many more such moves each member should make at once.

    No state moves by more than half its size, so none changes sign and the mode stays nearly straight.
    A move that does not shrink is a drift or a growth, and has no end to leap to.
    """
    to_go = trend.ratio / np.maximum(1 - trend.ratio, 1 / LONGEST_LEAP)
    room = (0.5 * (np.abs(state) + 1e-9) / (np.abs(move) + 1e-150)).min(axis=0, initial=np.inf)
    is_slow = trend.one_mode & ~trend.at_rest & (trend.ratio > SLOW) & (trend.ratio < 1)
    return np.where(is_slow & (room > 1), np.minimum(to_go, room), 0)
