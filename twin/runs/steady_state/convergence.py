"""Running a plant until nothing moves.

It is a real run, so it cannot rest on a state that the plant would leave, and a saturated actuator is
nothing special to it. Where one slow mode is all that is left, the run leaps ahead along it.
"""

from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.leaping import ControllerLeap
from twin.runs.steady_state.parking import Parking

LONGEST = 5000.0  # days
FEWEST_WINDOWS = 150
STRETCHES = (40, 80, 120)  # windows may grow after so many
TOLERANCE = 1e-5  # of what a state has still to move, relative to its size
SMALL = 0.1  # g/m³; below it, the tolerance is absolute
PARALLEL = 0.999  # the cosine between two moves that belong to one mode
SLOW = 0.7  # of a move to the one before
STEADY_PACE = 1.01  # likewise; an integrator may creep at one pace until its actuator saturates
REACH = 0.5  # of a state's size, in one leap
UPSET = 0.1  # a larger move just after a leap shows that it went too far
LONGEST_LEAP = 1e4  # windows


@dataclass(frozen=True)
class Convergence:
    """What two successive moves tell, for each member."""

    change: Floats  # the largest relative move
    ratio: Floats  # to the move before
    one_mode: np.ndarray

    @property
    def at_rest(self) -> np.ndarray:
        # Moves that shrink by the same ratio in each window add up to change / (1 - ratio).
        floor = np.where(self.one_mode, 1 / LONGEST_LEAP, 0.1)
        return ~(self.change > TOLERANCE * np.maximum(1 - self.ratio, floor))


def converge(
    closed_loop: ClosedLoop,
    window: float,
    parking: Parking,
    shortcut: Callable[[], bool],
    tries: Collection[int],
) -> None:
    """Run in windows of so many days until each member is at rest, or is given up.

    The `shortcut` is taken after each number of windows in `tries`, and says whether all members are parked.
    """
    state = closed_loop.state
    rows = np.flatnonzero(np.isfinite(state.layout.system.atol))
    controls = ControllerLeap(closed_loop)
    reach = np.full(state.members, REACH)
    windows = max(round(LONGEST / window), FEWEST_WINDOWS if window <= 30 else 10)
    move = np.zeros((len(rows), state.members))
    usable = np.zeros(state.members)  # successive moves of each member
    spent = 0.0
    recent = deque[Floats](maxlen=20)
    for count in range(windows):
        if count in tries:
            if shortcut():
                return
            usable = np.minimum(usable, -1)
        if count in STRETCHES and _may_stretch(closed_loop, np.array(recent)):
            window = 4 * window
            usable = np.minimum(usable, 0)
        spent += window
        before = state.x[rows]
        controls.note()
        parking.run(window)
        level = state.x[rows]
        earlier = move
        move = level - before
        usable = usable + 1
        trend = _trend(*(each / (np.abs(level) + SMALL) for each in (earlier, move)))
        recent.append(move)
        if parking.park(trend.at_rest & (usable >= 2)):
            return
        reach[(usable == 0) & (trend.change > UPSET)] /= 5
        # Leaps can keep a plant with controllers swinging, so the last windows are a plain run.
        may_leap = controls.can_leap and not (closed_loop.acts and count > windows / 2)
        if may_leap and (leap := _leap(trend, level, move, reach) * (usable >= 2)).any():
            state.x[rows] = level + leap * move
            controls.leap(leap)
            state.settle()
            usable[leap != 0] = -1  # the window after a leap shows only how the fast modes recover from it
    relative = np.nan_to_num(np.abs(level - before) / (np.abs(level) + SMALL)).max(axis=1)
    worst = closed_loop.compiled.describe(list(state.layout.states)[rows[relative.argmax()]]).label
    error = RunError(
        f"there is no steady state: after {spent:.0f} d, {worst} still moves by "
        f"{100 * relative.max():.2g} % in {window:.3g} d. "
        "The plant swings or drifts; `twin simulate` shows how."
    )
    parking.give_up(error)


def _may_stretch(closed_loop: ClosedLoop, moves: Floats) -> bool:
    """A long window costs no more than a short one, unless the plant has ticks or cycles, or swings."""
    if closed_loop.acts or closed_loop.loop.follower or closed_loop.compiled.names["period"]:
        return False
    return bool(np.nansum(np.abs(moves.sum(axis=0))) > 0.5 * np.nansum(np.abs(moves)))


def _trend(earlier: Floats, later: Floats) -> Convergence:
    first, second = (np.linalg.norm(move, axis=0) + 1e-150 for move in (earlier, later))
    cosine = (earlier * later).sum(axis=0) / (first * second)
    return Convergence(np.abs(later).max(axis=0, initial=0), second / first, cosine > PARALLEL)


def _leap(trend: Convergence, level: Floats, move: Floats, reach: Floats) -> Floats:
    """How many more such moves each member should make at once.

    No state moves by more than `reach` of its size, so none changes sign and the mode stays nearly straight.
    """
    to_go = trend.ratio / np.maximum(1 - trend.ratio, 1 / LONGEST_LEAP)
    room = (reach * (np.abs(level) + 1e-9) / (np.abs(move) + 1e-150)).min(axis=0, initial=np.inf)
    is_slow = trend.one_mode & ~trend.at_rest & (trend.ratio > SLOW) & (trend.ratio < STEADY_PACE)
    return np.where(is_slow & (room > 1), np.minimum(to_go, room), 0)
