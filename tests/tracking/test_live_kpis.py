"""The KPIs that a tracking twin shows, against those of the simulated plant."""

import math

import numpy as np
import pytest

from tests.plant.ramp import PLANT
from tests.tracking.demo_run import DemoRun
from twin import InputError

KIDNEY = "whitewater-kidney"
MISMATCH = ("mismatch",)
# The tolerances of docs/evidence/forecasts.md.
USUAL = 0.05
EXTREME = 0.12
FIRST_PEAK = 0.35  # the kidney's ammonium, which the default filter overstates in its first hours
OF_THE_SPAN = 0.05  # for a time over a limit
UNMETERED_FLOW = 0.15  # BSM1's mismatch has 10 % more inflow, which no sensor shows
UNMETERED_FLOW_OF_THE_SPAN = 0.25


def slow(*case):
    return pytest.param(*case, marks=[pytest.mark.slow, pytest.mark.timeout(900)])


def tolerance(kpi, days, has_unmetered_flow=False):
    if kpi.value.text.startswith("time_when"):
        return {"abs": days * (UNMETERED_FLOW_OF_THE_SPAN if has_unmetered_flow else OF_THE_SPAN)}
    if kpi.value.text == "max(reactor2.S_NH)":
        return {"rel": FIRST_PEAK}
    if kpi.value.text.startswith(("min(", "max(")):
        return {"rel": EXTREME, "abs": 0.001}
    return {"rel": UNMETERED_FLOW if has_unmetered_flow else USUAL}


def assert_agree(shown, run, days, has_unmetered_flow=False):
    true = run.kpis(run.truth)
    print({name: f"{shown[name]:.4g} for {true[name]:.4g}" for name in true})
    assert shown == {
        name: pytest.approx(true[name], **tolerance(kpi, days, has_unmetered_flow))
        for name, kpi in run.file.kpis.items()
    }


@pytest.mark.parametrize(
    ("plant", "scenarios", "days"),
    [
        (KIDNEY, MISMATCH, 1),
        slow(KIDNEY, (), 11),
        slow(KIDNEY, MISMATCH, 11),
        slow("bsm1", (), 4),
        slow("bsm1", MISMATCH, 4),
        slow("sludge-liquor-sbr", (), 4),
        slow("sludge-liquor-sbr", MISMATCH, 4),
        slow("boulder-basin", (), 5),
        slow("boulder-basin", MISMATCH, 5),
        slow("pressure-sewer", (), 2.1),
        slow("pressure-sewer", MISMATCH, 2.1),
        slow("anammox-mbbr", (), 0.25),
        slow("trickling-filter", (), 0.05),
        slow("step-feed-cascade", (), 2),
    ],
    ids=str,
)
def test_live_kpis_agree_with_the_plant_s_own(plant, scenarios, days):
    run = DemoRun(plant, scenarios).run(days)
    assert_agree(run.kpis(run.model), run, days, (plant, scenarios) == ("bsm1", MISMATCH))
    assert all(0 <= share <= 100 for share in run.shares if not math.isnan(share))


@pytest.mark.slow
def test_the_service_on_the_emulator_shows_the_plant_s_kpis(site):
    demo = site.start("demo", KIDNEY, "--speed=20000", "--for=1d", "--set=http.port=0", "--json")
    # The emulator publishes no KPIs, so the truth is that of the same plant, run in this process.
    run = DemoRun(KIDNEY, MISMATCH, takes_over=True).run(1)
    shown = demo.result()["kpis"]
    assert_agree(shown, run, 1)
    assert shown["time_in_limits_percent"] == pytest.approx(100, abs=1e-9)
    assert shown["days_in_violation"] == 0


def test_a_share_cannot_be_handed_to_the_filter():
    with pytest.raises(InputError, match="only a KPI that is one total"):
        DemoRun(KIDNEY, (), {"tracking": {"estimate": {"kpi.time_in_limits_percent": {}}}})


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """A closed tank in which nothing happens. It holds 10 g/m³, and the twin begins by believing in 8."""
    (path := tmp_path_factory.mktemp("still") / "plant.yaml").write_text(PLANT)
    changes = {
        "parameters.level": 8,
        "truth": {"level": 10},
        "influents.feed.flow": 0,
        "units.tank": {"type": "tank", "volume": 10, "reactions": False, "initial": {"S_NH": "level"}},
        "sensors.probe": {"measures": "tank.S_NH", "unit": "g/m3", "noise": 0.2},
        "kpis": {
            "rise": "change(tank.S_NH)",
            "share": "mean(tank.S_NH < 11)",
            "over": "time_when(tank.S_NH >= 11)",
            "peak": "max(tank.S_NH)",
            "span": "total(1)",
            "rate": "rise / span",
        },
    }
    return DemoRun(path, (), changes).run(2)


def test_a_correction_is_no_change_of_the_plant(corrected):
    kpis = corrected.kpis(corrected.model)
    assert corrected.model["tank.S_NH"][0] == pytest.approx(10, abs=0.5)
    assert (kpis["rise"], kpis["rate"], kpis["span"]) == pytest.approx((0, 0, 2), abs=1e-9)


def test_no_time_is_spent_over_a_limit_that_the_peak_stays_under(corrected):
    kpis = corrected.kpis(corrected.model)
    assert 10 < kpis["peak"] < 11
    assert (kpis["share"], kpis["over"]) == pytest.approx((1, 0), abs=1e-9)


def test_the_members_go_on_from_the_figures_that_people_see(corrected):
    members = corrected.loop.tracker.ensemble.state
    shown = corrected.model.outputs["kpis"]
    is_peak = np.array([name == "peak" for name in corrected.file.kpis])
    assert np.allclose(members.outputs["kpis"][~is_peak], shown[~is_peak], atol=1e-9)
    assert np.allclose(members.outputs["kpis"][is_peak], np.maximum(shown[is_peak], members["tank.S_NH"]))
