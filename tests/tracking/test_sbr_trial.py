"""The SBR tracking checks: medians of eight runs on simulated plants, half of them under the controller."""

import numpy as np
import pytest

from tests.tracking.trial import run_trial

# The most that each may be, on clean and on rough plants. Errors are in g N/m³, or in %.
MOST = {
    "nh4": (0.5, 3.6),
    "nox": (0.7, 2.8),
    "n2o": (0.15, 0.8),
    "nox_ratio": (0.3, 0.7),
    "n2o_ratio": (0.3, 0.7),
    "next_emission": (4, 12),
    "finished_emission": (3.5, 3),
    "band": (22, 32),
    "load": (3, 3),
}
LEAST_COVERAGE = (85, 75)
MOST_WITHOUT_PROBE = (20, 40)

pytestmark = pytest.mark.slow


def medians(first, rough, n2o_probe=True):
    seeds = range(first, first + 8)
    runs = [run_trial(seed, rough=rough, controlled=seed % 2, n2o_probe=n2o_probe) for seed in seeds]
    return {name: float(np.median([run[name] for run in runs])) for name in runs[0]}


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("first", [100, 200, 300])
def test_the_filter_tracks_a_plant_that_differs_from_its_model(first, rough):
    obtained = medians(first, rough)
    print({name: round(value, 2) for name, value in obtained.items()})
    assert {name: obtained[name] for name, most in MOST.items() if obtained[name] > most[rough]} == {}
    assert obtained["coverage"] >= LEAST_COVERAGE[rough]


@pytest.mark.parametrize("rough", [False, True])
def test_without_an_n2o_probe_the_emission_is_indicative(rough):
    print(error := medians(100, rough, n2o_probe=False)["finished_emission"])
    assert error <= MOST_WITHOUT_PROBE[rough]
