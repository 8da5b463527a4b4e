"""The scheduler on one of two SBRs, whose cycle has the length that its plan gives it."""

import pytest

from tests.needs import ROOT
from twin import load_plant, simulate
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import take_snapshot
from twin.scheduling.propose import propose
from twin.world.compiled_plant import compile_plant

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"
SCHEDULER = {
    "at": "a.draw",
    "vary": {"threshold": [1, 8]},
    "minimize": "a_aerated",
    "limits": {"a_left": {"at_most": 2}},
    "horizon": "5 h",
    "members": 1,
    "candidates": 16,
    "rounds": 2,
    "max_saving": 0.9,
}


def test_plans_raise_the_threshold_until_the_effluent_meets_its_limit(caplog):
    caplog.set_level("INFO", "twin")
    result = simulate(load_plant(PLANT, overrides={"scheduler": SCHEDULER}), "12h")
    ordinary = simulate(PLANT, "12h")
    assert ordinary.kpis["a_left"] < 1
    assert result.kpis["a_left"] == pytest.approx(1.85, abs=0.15)  # a tick more takes off 8 %
    assert result.kpis["a_aerated"] < 0.7 * ordinary.kpis["a_aerated"]
    assert result.kpis["b_carbon"] == pytest.approx(ordinary.kpis["b_carbon"])
    assert "takes over" not in caplog.text


def test_a_plan_tells_what_a_cycle_gets_under_it_the_ordinary_law_and_the_recipe():
    scheduler = SCHEDULER | {"vary": {"threshold": [4, 8], "wanted": [5, 6]}, "candidates": 8, "rounds": 1}
    closed_loop = ClosedLoop(compile_plant(load_plant(PLANT, overrides={"scheduler": scheduler})))
    closed_loop.run(1 / 24)
    proposal = propose(take_snapshot(closed_loop.loop, closed_loop.simulated.read(), {}), with_recipe=True)
    assert proposal.gives["a_pump"] == pytest.approx([proposal.values["wanted"], 0.003, 0.002], rel=1e-3)
    assert proposal.gives["a_end"] == pytest.approx([proposal.values["threshold"], 2, 1])
