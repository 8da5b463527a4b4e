"""The kidney's strategies on noisy, late analysers, under the varying load."""

import numpy as np
import pytest

from tests.bundled_runs.whitewater_kidney import PLANT
from twin import load_plant
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

slow = pytest.mark.slow
TUNED_ON = (0, 11)  # load_phase in days
OTHER_PHASES = [phase for phase in range(1, 110, 3) if phase not in TUNED_ON]  # the sines repeat after 110 d


def on_real_sensors(strategy, phases, seed=0):
    """Each member has its own noise."""
    plant = load_plant(PLANT, [strategy, "varying-load", "real-sensors"])
    closed_loop = ClosedLoop(
        compile_plant(plant), range(len(phases)), seed, values={"load_phase": np.array(phases, float)}
    )
    start_run(closed_loop)
    closed_loop.run(120)
    return dict(zip(plant.file.kpis, closed_loop.state.outputs["kpis"], strict=True))


@slow
@pytest.mark.parametrize(("strategy", "low", "high"), [("fb1", 20, 27), ("ff-fb2", 0, 9)])
def test_real_sensors_change_the_ammonium_peak_little(strategy, low, high):
    peaks = on_real_sensors(strategy, [0] * 10)["peak_nh4"]
    assert len(set(peaks)) == 10
    assert low < peaks.min() and peaks.max() < high


@pytest.mark.parametrize(
    ("phases", "seed"),
    [([0, 4, 7, 16], 0), *(pytest.param(OTHER_PHASES, seed, marks=slow) for seed in (1, 2, 3))],
)
def test_best_has_a_low_peak_and_keeps_the_limits_at_phases_that_it_was_not_tuned_on(phases, seed):
    kpis = on_real_sensors("best", phases, seed)
    assert kpis["peak_nh4"].max() < 8
    assert kpis["time_in_limits_percent"].min() >= 0.85
    assert kpis["max_cod"].max() < 5000
    assert kpis["mean_cod"] == pytest.approx(4000, rel=0.03)
