"""Which parameters drive a result: standardised regression coefficients on ranks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats

SPARE_MEMBERS = 8  # beyond one for each parameter, without which a regression fits anything
CONSTANT = 1e-6  # a result that varies by less than this share of its size shows only the solver's error


@dataclass(frozen=True)
class Drivers:
    """The parameters that drive one KPI of an ensemble."""

    effects: dict[str, float]
    """Each one's effect from -1 to 1, the largest first. Its square is about its share of the spread."""
    explained: float
    """The share of the spread that they cover together. The rest is sensor noise, interactions, and effects
    that rise and fall."""


def rank_drivers(values: Mapping[str, Floats], results: Mapping[str, Floats]) -> dict[str, Drivers]:
    """For each result that varies, given enough members that have one."""
    ranked = {}
    for name, result in results.items():
        sound = np.isfinite(result)
        if sound.sum() < len(values) + SPARE_MEMBERS:
            continue
        kept = result[sound]
        causes = {key: _ranks(row[sound]) for key, row in values.items() if np.ptp(row[sound]) > 0}
        if causes and np.ptp(kept) > CONSTANT * np.abs(kept).max():
            ranked[name] = _regress(causes, _ranks(kept))
    return ranked


def _regress(causes: dict[str, Floats], result: Floats) -> Drivers:
    matrix = np.column_stack(list(causes.values()))
    # einsum, since the sums of a BLAS depend on its number of threads.
    normal = np.einsum("mi,mj->ij", matrix, matrix)
    right = np.einsum("mi,m->i", matrix, result)
    effects = np.linalg.lstsq(normal, right)[0]
    members, count = matrix.shape
    # Adjusted for the share that so many parameters would explain of mere noise.
    explained = 1 - (1 - effects @ right / members) * (members - 1) / (members - count - 1)
    pairs = sorted(zip(causes, effects.tolist(), strict=True), key=lambda pair: -abs(pair[1]))
    return Drivers({name: round(effect, 4) for name, effect in pairs}, round(max(float(explained), 0.0), 4))


def _ranks(values: Floats) -> Floats:
    """With a mean of 0 and a spread of 1. Equal values share a rank."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[which]
    scaled: Floats = (ranks - ranks.mean()) / ranks.std()
    return scaled
