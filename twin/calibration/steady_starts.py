"""The steady states of a fit. Each starts from the nearest that is known, and is extrapolated to rest.

A run to rest takes a dozen sludge ages however near it starts. Anderson's method needs a few short windows,
but might also rest on a state that the plant would leave. So the first steady state is a real run, and so is
any that the method does not find.
"""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import absent_biomass
from twin.runs.steady_state.convergence import REACH, SMALL
from twin.runs.steady_state.search import run_to_steady_state, whole_periods
from twin.runs.steady_state.unknowns import SteadyUnknowns

WINDOW_TICKS = 144
WINDOWS = 80
ROUGH_WINDOWS = 12
DEPTH = 10  # earlier windows that an extrapolation draws on
PACE = 1e-5  # of a state's size in a day; at a sludge age of 20 d, 0.02 % is still to come


class SteadyStarts:
    """The steady states that a fit has found so far, from which its next runs start."""

    def __init__(self) -> None:
        self._values: list[Floats] = []
        self._states: list[Floats] = []

    def settle(self, closed_loop: ClosedLoop, values: dict[str, Floats], *, rough: bool = False) -> None:
        """`values` are the members' parameters. If `rough`, near the steady state is good enough."""
        state = SteadyUnknowns(closed_loop, [closed_loop.state])
        points = np.array(list(values.values())).T
        is_found = False
        if self._states:
            state.put(np.column_stack([self._nearest(point) for point in points]))
            is_found = _extrapolate(closed_loop, state, ROUGH_WINDOWS if rough else WINDOWS)
            if rough:
                return
        if not is_found:
            run_to_steady_state(closed_loop)
        # Biomass that has washed out would not come back.
        sound = ~np.logical_or.reduce([closed_loop.failed, *absent_biomass(closed_loop).values()])
        self._values += list(points[sound])
        self._states += list(state.get().T[sound])

    def _nearest(self, point: Floats) -> Floats:
        known = np.array(self._values)
        distances = np.square((known - point) / (np.abs(known) + np.abs(point) + 1e-300)).sum(axis=1)
        return self._states[int(distances.argmin())]


def _extrapolate(closed_loop: ClosedLoop, state: SteadyUnknowns, windows: int) -> bool:
    """Whether all members came to rest."""
    window = whole_periods(closed_loop, WINDOW_TICKS)
    ends: list[Floats] = []
    moves: list[Floats] = []
    closed_loop.set("clock.frozen", 1)
    with closed_loop.before_time_zero():
        closed_loop.run(window)  # the fast modes adapt to the new parameters
        for _ in range(windows):
            before = state.get()
            closed_loop.run(window)
            end = state.get()
            ends = [*ends[-DEPTH:], end]
            moves = [*moves[-DEPTH:], np.nan_to_num(end - before)[state.plant]]
            relative = np.array(moves) / (np.nan_to_num(np.abs(end[state.plant])) + SMALL)
            moving = np.abs(relative[-1]).max(axis=0, initial=0) > PACE * window
            if not moving.any():
                return True
            leap = np.zeros_like(end)
            for member in np.flatnonzero(moving):
                leap[:, member] = _leap(np.array(ends)[..., member], relative[..., member], state.plant)
            state.put(end + leap)
        closed_loop.run(window)
    return False


def _leap(ends: Floats, moves: Floats, plant: slice) -> Floats:
    """To the blend of the last windows whose moves cancel best. Each argument has a row for each window."""
    weights = np.linalg.lstsq((moves[:-1] - moves[-1]).T, -moves[-1], rcond=1e-8)[0]
    leap = weights @ np.nan_to_num(ends[:-1] - ends[-1])
    end = ends[-1]
    # A slow mode that grows is extrapolated backwards, towards the very state that the plant is leaving.
    size = np.abs(end[plant]) + SMALL
    if (leap[plant] / size + moves[-1]) @ moves[-1] < 0:
        leap = np.zeros_like(leap)
    leap *= REACH / max(np.abs(leap[plant] / size).max(initial=0), REACH)
    leap[plant] = np.clip(leap[plant], -REACH * np.abs(end[plant]), None)  # a trace stays positive
    found: Floats = leap
    return found
