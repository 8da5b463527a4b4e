"""Pseudo-transient Newton steps to a steady state, or to the cycle that a plant repeats.

Each step is an implicit Euler step of the slow drift, (I / span - A) move = drift, with a span that grows
until it is Newton's own step. The drift is measured on a real run, so an error in A costs only time.
"""

import numpy as np

from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.convergence import SMALL
from twin.runs.steady_state.drift import Drift, DriftMeter
from twin.runs.steady_state.parking import Parking
from twin.world.model_state import Mask

MOST_STEPS = 60
FIRST_SPAN = 2.0  # days
LONGEST_SPAN = 1e5  # days
GROWTH = 4.0  # of the span, from step to step
DEEPEST_FALL = 0.8  # of a concentration, in one step
HIGHEST_RISE = 2.0  # likewise
SLOWEST_ESCAPE = 1e-4  # per day; a mode that grows faster than this is unstable


def solve(closed_loop: ClosedLoop, meter: DriftMeter, wanted: Mask, parking: Parking) -> bool:
    """Park each `wanted` member at its stable rest, and say if all members are parked then.

    A member for which none is found goes back to where it was.
    """
    unknowns = meter.unknowns
    start = unknowns.get()
    kinds = [closed_loop.state.layout.kinds[name] for name in unknowns.names] * len(unknowns.models)
    is_substance = np.zeros(len(start), bool)
    is_substance[unknowns.plant] = [bool(kind.substance) for kind in kinds]
    spans = np.full(closed_loop.members, FIRST_SPAN)
    earlier = np.zeros_like(start)
    is_sought = wanted & ~closed_loop.failed
    for _ in range(MOST_STEPS):
        drift = meter.measure()
        moves = np.zeros_like(start)
        is_found = np.zeros(closed_loop.members, bool)
        for member in np.flatnonzero(is_sought & ~closed_loop.failed).tolist():
            slopes = meter.jacobian.mean(member)
            own = drift.of(member)
            to_go = _move(slopes, own, LONGEST_SPAN)
            if (np.abs(to_go) <= own.tolerance)[unknowns.plant].all():
                is_found[member] = np.linalg.eigvals(slopes).real.max() < SLOWEST_ESCAPE
                is_sought[member] = False
                continue
            moves[:, member], spans[member] = _bounded_move(slopes, own, spans[member], is_substance)
        relative = np.nan_to_num(moves / (np.abs(drift.level) + SMALL))
        relative[unknowns.amounts] = 0
        is_overshot = (relative * earlier).sum(axis=0) < -0.5 * np.square(earlier).sum(axis=0)
        spans = np.minimum(spans * np.where(is_overshot, 1 / GROWTH**2, GROWTH), LONGEST_SPAN)
        earlier = relative
        if parking.park(is_found):
            return True
        if not (is_sought & ~closed_loop.failed).any():
            break
        meter.apply(moves * np.where(is_overshot, 0.5, 1), drift, is_substance)
    unknowns.put(np.where(wanted & ~closed_loop.failed, start, unknowns.get()))
    return False


def _move(slopes: Floats, drift: Drift, span: float) -> Floats:
    return np.asarray(np.linalg.solve(np.eye(len(slopes)) / span - slopes, drift.rate), float)


def _bounded_move(slopes: Floats, drift: Drift, span: float, is_substance: Mask) -> tuple[Floats, float]:
    """The move over the longest span that keeps each concentration near where it is, and that span.

    Too long a span would also turn a growing culture back through zero, towards the state that it is leaving.
    """
    size = np.abs(drift.level) + SMALL
    is_growing = (drift.rate > 0) & (slopes.diagonal() > 0)
    fall = DEEPEST_FALL * np.where(is_growing, np.abs(drift.level), size)
    while True:
        move = _move(slopes, drift, span)
        if span < FIRST_SPAN / 1000 or ((move >= -fall) & (move <= HIGHEST_RISE * size))[is_substance].all():
            return move, span
        span /= GROWTH**0.5
