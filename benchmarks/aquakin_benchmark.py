"""The work of `bsm1`, beside aquakin."""

from collections.abc import Iterator

from benchmarks.bsm1_benchmark import beside
from benchmarks.measuring import Figure


def figures() -> Iterator[Figure]:
    return beside("aquakin", {})
