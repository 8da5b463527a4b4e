"""How sure a fit is: intervals that allow for misfits that persist, and what cannot be told apart.

Each series' misfit is taken to be white noise plus a part that fades exponentially from reading to reading,
with a size that may grow with the signal. Short series cannot say which such kind they have, so the interval
averages over the kinds, each by its restricted likelihood.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.special import erf, softmax

from twin.engine.system import Floats

LEVEL = 0.95
MEMORIES = 6  # tried, from half a reading to a quarter of the series; a longer one is a bias
PERSISTENT = (0.5, 1.0)  # shares of the variance
PROPORTIONAL = (0.0, 0.9)  # likewise, of noise that grows with the signal; more would let a flat tail decide
DRAWS = 2000
# Of the slopes scaled to unit length, the reciprocal of a singular value: the index of collinearity.
ALIKE = 10.0
SAME = 300.0
INVOLVED = 0.2  # a parameter's least share in such a direction


def half_widths(slopes: Floats, misfit: Floats, model: Floats, series: Sequence[np.ndarray]) -> Floats:
    """Of each parameter's interval. `slopes` and `misfit` are weighted, and `series` lists rows by time."""
    lengths = np.linalg.norm(slopes, axis=0)
    left, values, right = np.linalg.svd(slopes / lengths, full_matrices=False)
    influence = (left / np.maximum(values, 1e-6)) @ right / lengths  # of each reading on each parameter
    rng = np.random.default_rng(0)
    variances = np.zeros((DRAWS, len(lengths)))
    pooled = misfit @ misfit / (len(misfit) - len(lengths))
    for rows in series:
        if not slopes[rows].any():
            continue
        basis, sizes, _ = np.linalg.svd(slopes[rows] / lengths, full_matrices=False)
        basis = basis[:, sizes > 1e-6 * sizes[0]]
        if (free := len(rows) - basis.shape[1]) < 1:
            variances += pooled * np.square(influence[rows]).sum(axis=0)
            continue
        scores, spreads = zip(*_kinds(basis, misfit[rows], model[rows], influence[rows]), strict=True)
        drawn = rng.choice(len(scores), DRAWS, p=softmax(scores))
        variances += np.array(spreads)[drawn] / rng.chisquare(free, (DRAWS, 1))
    return np.array([_half_width(np.sqrt(own)) for own in variances.T])


def tangles(slopes: Floats) -> Iterator[tuple[list[int], float]]:
    """Groups of parameters whose changes can make up for each other, with their index of collinearity."""
    _, values, directions = np.linalg.svd(slopes / np.linalg.norm(slopes, axis=0), full_matrices=False)
    for value, direction in zip(values, np.abs(directions), strict=True):
        if value < 1 / ALIKE:
            yield np.flatnonzero(direction > INVOLVED * direction.max()).tolist(), 1 / max(value, 1e-12)


def _kinds(basis: Floats, misfit: Floats, model: Floats, influence: Floats) -> Iterator[tuple[float, Floats]]:
    """For each kind of noise: its log probability, and the variances times the degrees of freedom."""
    count = len(misfit)
    level = np.square(model) / max(np.mean(np.square(model)), 1e-300)
    fading = [
        (np.exp(-1 / span), share) for span in np.geomspace(0.5, count / 4, MEMORIES) for share in PERSISTENT
    ]
    for proportional in PROPORTIONAL:
        size = np.sqrt(1 - proportional + proportional * level)[:, None]
        columns = np.column_stack([basis, misfit]) / size
        felt = influence * size
        for kept, share in [(0.0, 0.0), *fading]:
            products, log_determinant = _whiten(columns, kept, share)
            normal = products[:-1, :-1]
            link = products[:-1, -1]
            squares = max(products[-1, -1] - link @ np.linalg.solve(normal, link), 1e-30)
            log_determinant += 2 * np.log(size).sum() + np.linalg.slogdet(normal)[1]
            score = -(log_determinant + (count - basis.shape[1]) * np.log(squares)) / 2
            earlier = lfilter([0, kept], [1, -kept], felt, axis=0)
            prior = -np.log(len(fading)) if share else 0.0  # white is as likely as all the others
            yield score + prior, squares * (felt * (felt + 2 * share * earlier)).sum(axis=0)


def _whiten(columns: Floats, kept: float, share: float) -> tuple[Floats, float]:
    """The columns' products through the inverse of the correlation matrix, and that matrix's log determinant.

    Taking `kept` times the row before from each row makes the matrix tridiagonal.
    """
    changes = columns.copy()
    changes[1:] -= kept * columns[:-1]
    bands = np.empty((2, len(columns)))
    bands[0] = -kept * (1 - share)
    bands[1] = share * (1 - kept**2) + (1 - share) * (1 + kept**2)
    bands[1, 0] = 1
    factor = cholesky_banded(bands, check_finite=False)
    solved = cho_solve_banded((factor, False), changes, check_finite=False)
    return changes.T @ solved, 2 * float(np.log(factor[1]).sum())


def _half_width(deviations: Floats) -> float:
    """Of an even mixture of normal distributions."""
    if not (largest := float(deviations.max())):
        return 0.0
    scaled = np.maximum(deviations / largest, 1e-12) * np.sqrt(2)
    return largest * float(brentq(lambda width: erf(width / scaled).mean() - LEVEL, 0, 10))
