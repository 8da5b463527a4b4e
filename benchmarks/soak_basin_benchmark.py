"""A plant year of boulder-basin, with five-minute ticks and no forecasts."""

from collections.abc import Iterator

from benchmarks.measuring import Figure
from benchmarks.soaking import soak


def figures() -> Iterator[Figure]:
    sets = ["--scenario=mismatch", "--set=forecast.horizon=0", "--set=tracking.horizons=[]"]
    return soak("boulder-basin", 100_000, 365, *sets)
