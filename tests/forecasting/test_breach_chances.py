"""The chance of a breach that a demo forecasts, against what its plant then does."""

from pathlib import Path

import numpy as np
import pytest

from tests.tracking.demo_run import DemoRun
from twin.live.alarms.conditions import LIKELY

KIDNEY = "whitewater-kidney"
RELEASED_KIDNEY = Path(__file__).parents[1] / "release/stored/0.1.0/library/whitewater-kidney.yaml"
# Days of forecasts, and the days between two.
SWEEPS = {KIDNEY: (10, 0.5), "bsm1": (3, 0.25), "boulder-basin": (4, 0.25), "sludge-liquor-sbr": (3, 0.25)}
SEEDS = range(3)
AT_ITS_LIMIT = "Its emission runs just under the limit, and the chance is overstated, as the manual says."
ONE_FALSE_ALARM = "Of 60 forecasts one alarms, with a chance of one half, and the breach does not come."


def ammonium_chance(run, **question):
    return run.forecast(members=32, signals=[], **question)["limits"]["ammonium"]["probability"]


@pytest.mark.parametrize(
    ("plant", "scenarios"),
    [(KIDNEY, ["mismatch"]), pytest.param(RELEASED_KIDNEY, [], marks=pytest.mark.slow)],
    ids=["today's", "released"],
)
def test_the_kidney_s_demo_starts_without_a_false_alarm(plant, scenarios):
    run = DemoRun(plant, scenarios)
    first = run.forecast(members=8)
    assert first["limits"]["ammonium"]["probability"] == 0
    assert "only just started" in first["notes"][0]
    assert ammonium_chance(run.run(1 / 12)) < 0.25
    assert ammonium_chance(run.run(1)) < 0.25
    assert run.model["reactor2.X_BH"][0] == pytest.approx(run.truth["reactor2.X_BH"][0], rel=0.25)
    assert ammonium_chance(run, scale={"load_factor": 1.6}) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_rise_in_load_that_the_twin_is_not_told_of_is_forecast_before_its_breach(seed):
    run = DemoRun(KIDNEY, (), {"events": [{"at": "1 d", "truth": {"load_factor": 1.3}}]}, seed).run(1)
    chances = []
    while run.kpis(run.truth)["peak_nh4"] <= 0.3 and len(chances) < 40:
        chances.append(ammonium_chance(run))
        run.run(0.25)
    print(f"breach after {len(chances) / 4} d; chances {chances}")
    assert run.kpis(run.truth)["peak_nh4"] > 0.3
    assert chances[-1] >= LIKELY


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize(
    ("plant", "scenarios"),
    [
        pytest.param(KIDNEY, [], marks=pytest.mark.xfail(reason=ONE_FALSE_ALARM)),
        (KIDNEY, ["mismatch"]),
        ("bsm1", ["mismatch"]),
        ("boulder-basin", ["mismatch"]),
        pytest.param("sludge-liquor-sbr", ["mismatch"], marks=pytest.mark.xfail(reason=AT_ITS_LIMIT)),
    ],
    ids=str,
)
def test_a_demo_forecasts_no_more_breaches_than_its_plant_then_has(plant, scenarios):
    days, every = SWEEPS[plant]
    runs = [DemoRun(plant, scenarios, seed=seed) for seed in SEEDS]
    for run in runs:
        for _ in range(round(days / every)):
            run.forecast(members=32, signals=[])
            run.run(every)
        run.run(run.file.forecast.horizon)
    misses = []
    for limit in runs[0].file.forecast.limits:
        outcomes = [outcome for run in runs for outcome in run.outcomes(limit)]
        chances = np.array([outcome.chance for outcome in outcomes])
        came_true = np.array([outcome.came_true for outcome in outcomes])
        alarms = chances >= LIKELY
        print(
            f"{plant} {limit}: {len(chances)} forecasts, mean chance {chances.mean():.0%}, came true "
            f"{came_true.mean():.0%}; {alarms.sum()} alarms, of which {(alarms & ~came_true).sum()} false "
            f"and {(1 - chances[alarms]).sum():.1f} may be"
        )
        if (alarms & ~came_true).sum() > (1 - chances[alarms]).sum():
            misses.append(limit)
        if (plant, limit) == ("bsm1", "ammonium"):
            assert alarms[came_true].mean() > 0.9
    assert not misses
