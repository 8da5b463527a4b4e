"""What-ifs, asked of the live loop on the simulated plant."""

from pathlib import Path

import numpy as np
import pytest

from tests.forecasting.applied import KPIS, SIGNALS, Tended, apply_what_ifs
from twin import InputError, load_plant
from twin.forecasting.forecast import ForecastMaker
from twin.world.compiled_plant import compile_plant

SBR = "sludge-liquor-sbr"
SMALL = {"for": "16h", "members": 8}
ELSEWHERE = {
    "scenarios.elsewhere": {"opcua.endpoint": "opc.tcp://127.0.0.1:1"},
    "scenarios.other": {"model": "x"},
}


@pytest.fixture(scope="module")
def sbr():
    """An hour into the second cycle. No test lets it go on."""
    site = Tended(load_plant(SBR, ["mismatch"], ELSEWHERE))
    site.go(108)
    return site


def at(answer, name, hours, level="mean"):
    return answer["bands"][name][level][answer["after_s"].index(hours * 3600)]


def test_a_change_that_changes_nothing_meets_the_same_noise_and_makes_no_difference(sbr):
    answer = sbr.ask(SMALL | {"set": {"srt": 15}})
    assert answer["bands"] == answer["baseline"]["bands"]
    assert all(set(gap.values()) == {0} for gap in answer["difference"].values())
    assert "no effect" in answer["notes"][-1]
    assert at(answer, "pH", 8, "p95") > at(answer, "pH", 8, "p05")  # the pH is fixed, so this is noise
    assert at(answer, "reactor.pH", 8, "p95") == at(answer, "reactor.pH", 8, "p05")


def test_a_higher_load_takes_more_oxygen_more_surely_than_either_arm_is_known(sbr):
    answer = sbr.ask(SMALL | {"scale": {"load_factor": 1.1}, "members": 32})
    gap = answer["difference"]["oxygen_kg"]
    own = answer["kpi_quantiles"]["oxygen_kg"]
    assert 0 < gap["p05"] < gap["p95"] < gap["p05"] + (own["p95"] - own["p05"]) / 2
    # The factor leaves out the nitrate and the inert solids, which carry 1 % of the nitrogen.
    assert 1.098 < answer["mean"]["n_in"] / answer["baseline"]["mean"]["n_in"] < 1.1


def test_another_strategy_begins_at_its_time_and_leaves_the_latched_dose_alone(sbr):
    change = {"scenarios": ["fixed-dose"], "set": {"parameters.ethanol_dose_cod": "0.146 t"}, "at": "1h"}
    answer = sbr.ask(SMALL | change)
    assert answer["kpis"]["ethanol_litres"] == pytest.approx(100, rel=1e-3)
    now = answer | answer["baseline"]
    assert at(answer, "ethanol", 5) == at(now, "ethanol", 5) > 150
    assert at(answer, "nox", 5) == pytest.approx(at(now, "nox", 5), abs=0.02)  # the same noise goes on
    assert at(answer, "dose", 5) is None


def test_a_pump_that_is_out_for_one_cycle_breaks_the_limit_on_emission_when_that_cycle_ends(sbr):
    changes = [{"at": "6h", "without": ["ethanol"]}, {"at": "14h", "restore": ["ethanol"]}]
    answer = sbr.ask({"for": "24h", "members": 8, "changes": changes})
    assert at(answer, "ethanol", 13, "p95") == 0 < at(answer, "ethanol", 21, "p05")
    limit = answer["limits"]["emission"]
    assert limit["probability"] == 1 > answer["baseline"]["limits"]["emission"]["probability"]
    assert limit["after_s"] == pytest.approx(15 * 3600, abs=300)


def test_the_limit_on_ammonium_counts_during_the_draw_alone(sbr):
    answer = sbr.ask(SMALL | {"set": {"do_setpoint": 0.05}})
    assert at(answer, "reactor.S_NH", 1) > 10
    assert answer["limits"]["ammonium"]["after_s"] == pytest.approx(6.5 * 3600, abs=300)


def test_without_its_probe_the_dose_follows_the_load(sbr):
    answer = sbr.ask(SMALL | {"without": ["nox"]})
    assert "nox" not in answer["final"]
    assert answer["kpis"]["ethanol_cod_kg"] == pytest.approx(3.4 * answer["mean"]["n_in"] / 3, rel=0.1)


def test_no_kpi_of_the_past_is_given_as_a_forecast(sbr):
    assert np.isfinite(sbr.live_model.model.outputs["kpis"]).all()
    assert sbr.ask({"for": "1h", "members": 8})["kpis"] == {}


def test_a_what_if_reaches_neither_the_plant_nor_the_twin():
    asked, left = (Tended(load_plant(SBR, ["mismatch"])) for _ in range(2))
    wild = {
        "scenarios": ["late-dose"],
        "set": {"muA": 0.1},
        "scale": {"fD": 2},
        "without": ["nox", "ethanol"],
    }
    for _ in range(2):
        asked.go(12), left.go(12)
        asked.ask({"for": "2h", "members": 8, "control": True} | wild)
    asked.go(12), left.go(12)

    def arrays(site):
        loop = site.live_model.loop
        states = (site.simulated.state, loop.model, loop.control, loop.tracker.ensemble.state)
        return [array for state in states for array in (state.x, state.p)]

    for one, other in zip(arrays(asked), arrays(left), strict=True):
        np.testing.assert_array_equal(one, other)
    assert asked.plant.parameters["muA"].value == left.plant.parameters["muA"].value


def test_a_what_if_shorter_than_a_cycle_says_why_it_has_no_kpis(sbr):
    answer = sbr.ask(SMALL | {"for": "2h"})
    assert not answer["kpis"]
    assert any("no whole cycle ends" in note for note in answer["notes"])


def test_a_pump_in_fault_stays_so_unless_it_is_restored():
    site = Tended(load_plant(SBR))
    site.simulated.state.restore({"ethanol.fault": 1})
    site.go(3)
    answer = site.ask(SMALL | {"restore": ["ethanol"]})
    assert answer["baseline"]["kpis"]["ethanol_litres"] == 0 < answer["kpis"]["ethanol_litres"]
    assert "Ethanol dose" in answer["notes"][0]


def test_a_twin_that_only_advises_holds_the_setpoint_unless_asked_to_control():
    site = Tended(load_plant("boulder-basin"), "advise")
    site.go(12)
    tighter = {"for": "6h", "members": 8, "set": {"nh4_setpoint": 0.5}}
    answer = site.ask(tighter)
    assert answer["final"]["DO"] == 2
    assert "not in control of DO" in answer["notes"][0]
    answer = site.ask(tighter | {"control": True})
    medians = site.ask(tighter | {"control": True, "set": {}})
    assert answer["final"]["zone7_do"] == answer["final"]["DO"] > 2 > medians["final"]["DO"]
    answer = site.ask(tighter | {"set": {"DO": 0.5}})
    assert answer["final"]["zone7_do"] == 0.5
    assert answer["mean"]["tank4.S_NH"] > answer["baseline"]["mean"]["tank4.S_NH"]
    with pytest.raises(InputError, match=r"between 0\.5 and 3"):
        site.ask(tighter | {"set": {"DO": 9}})


def test_the_kidneys_totals_cover_the_horizon_alone_and_a_stopped_pump_gives_nothing():
    site = Tended(load_plant("whitewater-kidney"), "advise")
    site.go(36)
    question = {"for": "12h", "members": 8, "without": ["n_dose"], "at": "3h"}
    answer = site.ask(question)
    assert answer["baseline"]["kpis"]["n_dosed_kg"] == pytest.approx(69.5 / 2, rel=1e-3)
    assert answer["kpis"]["n_dosed_kg"] == pytest.approx(69.5 / 8, rel=1e-3)
    assert answer["limits"]["ammonium"]["at_most"] == 0.3
    later = site.ask(question | {"mean_from": "6h"})
    assert later["baseline"]["kpis"]["n_dosed_kg"] == pytest.approx(69.5 / 4, rel=1e-3)
    assert later["mean"]["n_dose"] == 0


@pytest.mark.parametrize(
    ("question", "reason"),
    [
        ({"for": "15d"}, "the limit is 14 d"),
        ({"for": "14d", "members": 256}, "the limit is 1,000,000"),
        ({"for": "14d", "every": "5min"}, "the limit is 100,000"),
        ({"members": 257}, "256"),
        ({"for": 24}, "needs its unit"),
        ({"scenario": ["late-dose"]}, 'unknown key. Did you mean "scenarios"'),
        ({"changes": [{"at": "2d"}]}, "before the end"),
        ({"signals": ["reactor.NH"]}, "Did you mean"),
        ({"without": ["etanol"]}, 'Did you mean "ethanol"'),
        ({"set": {"srt": "3 kg"}}, "wrong kind of unit"),
        ({"set": {"srt": 0}}, "make no plant"),
        ({"set": {"muA": -1}}, "cannot be negative"),
        ({"set": {"ph": 72}}, "set.ph: a pH of 72"),
        ({"set": {"ethanol_start": 2}}, "read by the scenario fixed-dose"),
        ({"set": {"ethanol": 2}}, "Only a setpoint"),
        ({"set": {"model": "other.yaml"}}, "expected a number"),
        ({"set": {"http.port": 1}}, 'cannot change "http"'),
        ({"set": {"history.keep": 1}}, 'cannot change "history"'),
        ({"set": {"units.reactor.area": 1}}, "write a scenario"),
        ({"scenarios": ["other.yaml"]}, "there is no scenario"),
        ({"scenarios": ["elsewhere"]}, 'cannot change "opcua"'),
        ({"scenarios": ["other"]}, 'cannot change "model"'),
        ({"scenarios": ["layered"]}, "rebuilds reactor"),
    ],
)
def test_a_bad_question_is_refused_with_the_reason(sbr, question, reason):
    with pytest.raises(InputError, match=reason):
        sbr.ask(SMALL | question)


def test_a_limit_on_an_unknown_signal_names_its_place():
    plant = load_plant(SBR, (), {"forecast.limits.removal.signal": "n_removal"})
    with pytest.raises(InputError, match=r'forecast\.limits\.removal\.signal: .* "n_removal_percent"'):
        ForecastMaker(compile_plant(plant), "rodas")


def coverage(seeds, count, drift):
    runs = [apply_what_ifs(seed, count, drift) for seed in seeds]
    return {name: np.mean([run[name] for run in runs]) for name in runs[0]}


def test_a_few_what_ifs_that_are_applied_come_true():
    shares = coverage([0], 2, 0.0)
    assert np.mean([shares[name] for name in (*SIGNALS, *KPIS)]) >= 0.8


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize(("drift", "most"), [(0.04, 0.97), (0.0, 1.0)])
def test_applied_what_ifs_come_true_at_about_the_bands_rate(drift, most):
    """A plant that never changes is easier to forecast than the filter assumes."""
    shares = coverage(range(4), 10, drift)
    print(f"\ndrift {drift}:", ", ".join(f"{name} {share:.0%}" for name, share in shares.items()))
    assert min(shares[name] for name in (*SIGNALS, *KPIS)) >= 0.78  # 2.5 deviations under 90 %, for 40
    for group in (SIGNALS, KPIS):
        assert 0.83 <= np.mean([shares[name] for name in group]) <= most
    assert shares["baseline"] < 0.75


def test_a_what_if_doses_by_the_plan_that_is_ready_and_says_that_it_makes_no_other():
    site = Tended(
        load_plant(SBR, ["scheduled"], {"scheduler.candidates": 8, "units.reactor.initial.S_NO3": 78})
    )
    live_model = site.live_model
    live_model.full_tick.keep_schedule(lambda work: work(), lambda *_: None)
    site.go(90)
    planned = live_model.full_tick.schedule.ready().values["ethanol_dose_cod"]
    answer = site.ask({"for": "9h", "members": 8})
    assert 1000 * answer["kpis"]["ethanol_cod_kg"] == pytest.approx(planned, rel=1e-3)
    assert "makes no plans" in answer["notes"][0]


def test_a_sensor_s_lie_is_shown_believed_until_it_is_restored(sbr):
    lies = {"nh4.offset": "0.03 g/L", "nox.scale": 0, "level.frozen": True}
    answer = sbr.ask({"for": "3h", "members": 2, "set": lies, "changes": [{"at": "2h", "restore": ["nh4"]}]})
    baseline = answer["baseline"] | {"after_s": answer["after_s"]}
    assert at(answer, "nh4", 1) == pytest.approx(at(baseline, "nh4", 1) + 30, abs=0.1)
    assert at(answer, "nh4", 3) == pytest.approx(at(baseline, "nh4", 3), abs=0.1)
    assert at(answer, "nox", 1) < 1 < at(baseline, "nox", 1)
    assert at(answer, "level", 3) == at(answer, "level", 0) != at(baseline, "level", 3)
    assert "false readings of NOx, Ammonium, Level believed" in answer["notes"][0]
    assert "twin rehearse" in answer["notes"][0]


def test_a_scenario_s_drill_acts_and_the_running_plant_s_own_stays_hidden():
    hidden = {"at": "1 h", "set": {"probe.offset": 100}}
    drift = {"at": "2 h", "set": {"probe.scale": 2}}
    overrides = {"events": [hidden], "scenarios.lying": {"events": [hidden, drift]}}
    site = Tended(load_plant(Path(__file__).parents[1] / "small_plants/dosed.yaml", (), overrides))
    answer = site.ask({"for": "4h", "members": 2, "scenarios": ["lying"]})
    assert answer["final"]["probe"] == pytest.approx(2 * answer["baseline"]["final"]["probe"])
    assert "twin rehearse" in answer["notes"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"set": {"nox.frozen": 3}}, "must be 1 or 0"),
        ({"set": {"nox.offset": "3 m"}}, "nox.offset"),
        ({"set": {"nox.ofset": 3}}, "takes nox.scale, nox.offset, nox.frozen"),
    ],
    ids=str,
)
def test_a_drill_that_makes_no_sense_is_refused(sbr, change, cause):
    with pytest.raises(InputError, match=cause):
        sbr.ask(SMALL | change)
