"""BSM1 by the benchmark's protocol, run once for validation and cross-checks."""

import tempfile
from functools import cache
from pathlib import Path

import pandas as pd

import twin
from tests.needs import shared_data


@cache
def protocol(scenario, weather):
    """Two weeks of dry weather and two of the given one, of which the last week counts."""
    dry, second = (pd.read_csv(shared_data(f"bsm1-{name}.csv")) for name in ("dry", weather))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "influent.csv"
        pd.concat([dry[:-1], second.assign(time_d=second.time_d + 14)]).to_csv(path, index=False)
        return twin.simulate(twin.load_plant("bsm1", [scenario]), "28d", mean_from="21d", influent=path)
