"""A plant month of the SBR, with tracking, scores, rolling forecasts, the scheduler and alarms."""

from collections.abc import Iterator

from benchmarks.measuring import Figure
from benchmarks.soaking import soak


def figures() -> Iterator[Figure]:
    return soak("sludge-liquor-sbr", 4800, 31, "--scenario=mismatch", "--scenario=scheduled")
