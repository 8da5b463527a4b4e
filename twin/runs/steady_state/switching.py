"""Tells a plant that switches in a rhythm of its own from one that is at rest, or follows a timer."""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.world.model_state import Mask

FEWEST_SWITCHES = 4
MOST_POSITIONS = 24  # of one switch, or of an SBR's steps


def switches_freely(closed_loop: ClosedLoop, ticks: int, repeats: int, length: float) -> Mask:
    """Run so many `repeats` of a period of so many `ticks`, and watch what the PLC reports."""
    reports = []
    closed_loop.repeat(
        ticks * repeats, length, lambda: reports.append(closed_loop.state.outputs["plc"].copy())
    )
    seen = np.nan_to_num(np.array(reports))
    moves = np.diff(seen, axis=0)
    turns = np.minimum((moves > 0).sum(axis=0), (moves < 0).sum(axis=0))
    positions = 1 + np.count_nonzero(np.diff(np.sort(seen, axis=0), axis=0), axis=0)
    is_switch = (2 * turns >= FEWEST_SWITCHES) & (positions <= np.minimum(MOST_POSITIONS, 2 * turns))
    repeats_itself = np.isclose(seen[ticks:], seen[:-ticks], rtol=1e-3).all(axis=0)
    is_free: Mask = (is_switch & ~repeats_itself).any(axis=0)
    return is_free
