"""How sure a mean difference is: its 95 % interval, and what that shows."""

import math

import numpy as np

from twin.engine.system import Floats

FEWEST = 4  # differences, to have an interval
BATCHES = 5


def finding(difference: float, margin: float, base: float, where: str) -> str:
    """`where` completes "lower" and "higher". A millionth of the `base` is rounding."""
    if abs(difference) <= margin + 1e-6 * abs(base):
        return "no difference shown"
    return f"{'lower' if difference < 0 else 'higher'} {where}"


def student_95(freedom: int) -> float:
    """The two-sided 95 % point of Student's t. With t = √n tan θ, the density of θ is cos θ to the n - 1."""
    angles = np.linspace(0, math.pi / 2, 20_001)
    mass = np.append(0, np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1)))
    return math.sqrt(freedom) * math.tan(np.interp(0.95, mass / mass[-1], angles))


def margin_of(differences: Floats) -> float:
    """Half the 95 % interval of their mean.

    One block resembles the next, since the sludge changes slowly. Either way of allowing for that often comes
    out too narrow in a short series, so the wider counts.
    """
    if len(differences) < FEWEST:
        return math.nan
    off = differences - differences.mean()
    return max(_by_batch_means(off), _by_autocorrelation(off)) if off.any() else 0.0


def _by_batch_means(off: Floats) -> float:
    batches = np.array_split(off, min(len(off), BATCHES))
    squares = sum(len(batch) * float(batch.mean()) ** 2 for batch in batches)
    freedom = len(batches) - 1
    return student_95(freedom) * math.sqrt(squares / freedom / len(off))


def _by_autocorrelation(off: Floats) -> float:
    """With a lag-one autocorrelation r, n blocks say as much as n (1 - r) / (1 + r) independent ones."""
    count = len(off)
    squares = float(off @ off)
    alike = float(off[1:] @ off[:-1]) / squares
    alike = min(max(alike + (1 + 3 * alike) / count, 0), 0.99)  # a short series understates it by so much
    independent = max(count * (1 - alike) / (1 + alike), FEWEST - 1)
    return student_95(round(independent) - 1) * math.sqrt(squares / count / (independent - 1))
