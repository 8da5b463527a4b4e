"""A plant's own history, exported and read back."""

import re

import numpy as np
import pandas as pd
import pytest

import twin
from connectors.recordings import Mark
from tests.live.linked import ORIGIN, Linked
from twin.calibration.least_squares import FitReadings
from twin.calibration.predictors import model_alone
from twin.calibration.steady_starts import SteadyStarts
from twin.plc.tags import CYCLE, STEP
from twin.records.playback import frames, tick_times
from twin.records.source import open_source
from twin.runs.closed_loop import ClosedLoop
from twin.runs.sludge import absent_biomass
from twin.world.compiled_plant import compile_plant

# No phase ends on a tick, and the flow meter's unit is not the export's.
SBR = """\
format: 1
name: sbr
model: asm1
temperature: 18 °C
tick: 10 min
start: steady
influents:
  sewage: {to: sbr, flow: sbr.feed, lab: {COD: 350, TKN: 70, NH4: 55}}
  carbon: {to: sbr, flow: ethanol.flow, concentrations: {S_S: 1460000}}
units:
  sbr:
    type: sbr
    minimum_volume: 1000 m3
    area: 300 m2
    sludge_age: 15 d
    kla: 300 * sbr.air
    phases:
      feed: {duration: 33 min, fill: 300 m3}
      aerate: {duration: 181 min, air: true}
      anoxic: {duration: 68 min}
      settle: {duration: 45 min}
      decant: {duration: 33 min, draw: true}
    steps: {10: feed, 20: aerate, 35: anoxic, 70: settle, 85: decant, 0: hold}
    step_tag: SBR1.StepNo
    cycle_tag: SBR1.CycleNo
sensors:
  no3: {measures: sbr.S_NO, unit: g/m3, range: [0, 100], noise: 0.2}
  nh4: {measures: sbr.S_NH, unit: g/m3, range: [0, 50], noise: 0.2, detection_limit: 0.5}
  q: {measures: sewage.flow, unit: m3/h, noise: 1}
actuators:
  ethanol:
    type: dose
    unit: L
    limits: [0, 150]
    max_flow: 400 L/h
    phases: [anoxic]
    recipe: {amount: 25, start: 220 min, duration: 20 min}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The true mu_A is not the file's. The service starts within a step, and is down for two hours."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sbr.yaml").write_text(SBR, encoding="utf-8")
    linked = Linked(twin.load_plant(folder / "sbr.yaml", [], {"mu_A": 0.4, "tracking.members": 0}), folder)
    linked.run(2 / 24, serving=False).run(9 / 24).run(2 / 24, serving=False).run(7 / 24)
    return folder


@pytest.fixture
def plant(site, run_twin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_twin("export", site / "sbr.yaml", "--data-dir", site, "--out", "export.csv").status == 0
    return twin.load_plant(site / "sbr.yaml").with_real_sensors()


def played(plant, file=None, folder=None):
    series, _ = open_source(plant, file, folder, None)
    return list(frames(plant, series, tick_times(plant, series)))


def test_an_sbr_recovers_its_truth_from_the_sensors_of_its_export(plant, site, run_twin, monkeypatch):
    monkeypatch.setattr("twin.cli.calibrate_command.QUIET", 0)
    ran = run_twin("calibrate", site / "sbr.yaml", "export.csv", "--fit", "mu_A", "--json")
    assert ran.status == 0, ran.err
    found = ran.json["parameters"]["mu_A"]
    assert 0.38 < found["low"] < 0.4 < found["high"] < 0.42
    assert {name: own["count"] for name, own in ran.json["scores"].items()} == {"no3": 96, "nh4": 96, "q": 96}
    assert re.search(r"Comparing with .*\(no3\), .*\(nh4\), .*\(q\)\.", ran.err)
    assert "Fitting: run 2," in ran.err
    assert "not a number" not in ran.err


def test_an_export_plays_back_as_the_history_does(plant, site):
    exported = played(plant, "export.csv")
    stored = played(plant, folder=site)
    assert [frame.time for frame in exported] == [frame.time for frame in stored]
    for key in (STEP, CYCLE, "ethanol.delivered", "no3", "q"):
        own, other = ([frame.values[key] for frame in each] for each in (exported, stored))
        assert own == pytest.approx(other)
    assert {frame.values[STEP] for frame in exported} == {10, 20, 35, 70, 85}
    assert max(frame.values["ethanol.delivered"] for frame in exported) == pytest.approx(0.025)
    for each in (exported, stored):
        assert each[0].samples[STEP].source_time - ORIGIN == pytest.approx(33 * 60, abs=1)


def test_the_models_phase_stands_in_where_an_export_has_no_step(plant):
    table = pd.read_csv("export.csv")
    table.drop(columns=table.filter(like="plc:").columns).to_csv("bare.csv", index=False)
    for frame, whole in zip(played(plant, "bare.csv"), played(plant, "export.csv"), strict=True):
        assert (frame.values[STEP], frame.values[CYCLE]) == (whole.values[STEP], whole.values[CYCLE])


def test_cells_beyond_a_limit_come_back_as_that_limit(plant):
    table = pd.read_csv("export.csv", dtype=str)
    below = (table["nh4"] == "below_detection").sum()
    table.loc[:2, "nh4"] = ["over_range", "<LOD", "failure"]
    table.to_csv("export.csv", index=False)
    nh4 = open_source(plant, "export.csv", None, None)[0]["nh4"]
    assert nh4.marks[:3].tolist() == [Mark.ABOVE, Mark.BELOW, Mark.BAD]
    assert nh4.values[0] == 50
    assert (nh4.values[nh4.marks == Mark.BELOW] == 0.5).sum() >= below > 10


def test_noise_across_a_limit_does_not_bias_the_fit():
    seen = np.random.default_rng(0).normal(0.05, 0.2, 4000).clip(0.1, 0.4)
    low, high = np.where(seen == 0.1, -np.inf, seen), np.where(seen == 0.4, np.inf, seen)
    levels = np.linspace(-0.1, 0.3, 81)
    misfits = FitReadings(seen, low, high, [slice(None)], 0.2).misfit(np.tile(levels, (len(seen), 1)))
    assert levels[np.square(misfits).sum(axis=0).argmin()] == pytest.approx(0.05, abs=0.015)


def test_a_warm_start_gives_the_steady_state_of_a_cold_one_in_far_fewer_days(plant):
    compiled = compile_plant(model_alone(plant))

    def settled(starts, *rates):
        values = {"mu_A": np.array(rates)}
        days = []
        closed_loop = ClosedLoop(compiled, range(len(rates)), 0, "rodas", values, tolerant=True)
        run = closed_loop.run
        closed_loop.run = lambda span, **options: (days.append(span), run(span, **options))
        starts.settle(closed_loop, values)
        return closed_loop, sum(days)

    starts = SteadyStarts()
    settled(starts, 0.5)
    (warm, few) = settled(starts, 0.35, 0.9)
    (cold, many) = settled(SteadyStarts(), 0.35, 0.9)
    for name in ("sbr.X_BA", "sbr.X_BH", "sbr.X_I", "sbr.S_NO"):
        assert warm.simulated.state[name] == pytest.approx(cold.simulated.state[name], rel=1e-3)
    assert few < many / 3
    assert absent_biomass(settled(starts, 0.02)[0])["X_BA"].all()
    assert not absent_biomass(settled(starts, 0.3)[0])["X_BA"].any()
