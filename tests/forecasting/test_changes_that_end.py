"""What-ifs whose changes end, their totals, and what their answers say."""

import numpy as np
import pytest

from tests.forecasting.applied import Tended
from twin import InputError, load_plant
from twin.forecasting.totals import adding_kpis

FEW = {"members": 8}


@pytest.fixture(scope="module")
def sbr():
    """An hour into the second cycle."""
    site = Tended(load_plant("sludge-liquor-sbr", ["mismatch"]))
    site.go(108)
    return site


@pytest.fixture(scope="module")
def kidney():
    site = Tended(load_plant("whitewater-kidney", overrides={"tracking.members": 8}))
    site.go(30)
    return site


def at(answer, name, hours):
    return answer["bands"][name]["mean"][answer["after_s"].index(hours * 3600)]


def test_only_sums_add_up(sbr, kidney):
    amounts = ["n2o_kg", "co2e_kg", "ethanol_cod_kg", "ethanol_litres", "oxygen_kg", "energy_kwh", "cost"]
    assert adding_kpis(sbr.plant) == amounts
    assert adding_kpis(kidney.plant) == ["days_in_violation", "n_dosed_kg", "p_dosed_kg", "chemical_cost"]


def test_an_outage_that_lasts_is_one_that_is_restored_and_its_totals_count_every_cycle(sbr):
    answer = sbr.ask(FEW | {"for": "30h", "at": "6h", "lasts": "8h", "without": ["ethanol"]})
    changes = [{"at": "6h", "without": ["ethanol"]}, {"at": "14h", "restore": ["ethanol"]}]
    assert answer["bands"] == sbr.ask(FEW | {"for": "30h", "changes": changes})["bands"]
    emitted = answer["totals"]["n2o_kg"]
    assert emitted > 2 * answer["baseline"]["totals"]["n2o_kg"]
    assert answer["total_difference"]["ethanol_litres"]["p95"] < -100
    assert "Over the next 30 h, " in answer["summary"] and "N₂O emitted rises from" in answer["summary"]
    assert answer["changes"][0]["text"] == "Without Ethanol dose"


def test_a_total_is_the_integral_over_the_horizon_wherever_that_cuts_a_cycle(sbr):
    answer = sbr.ask(FEW | {"for": "11h", "every": "5min", "signals": ["ethanol"]})
    delivered = np.array(answer["bands"]["ethanol"]["mean"])  # in m³, and from zero in each cycle
    assert answer["totals"]["ethanol_litres"] == pytest.approx(np.diff(delivered).clip(0).sum(), rel=1e-3)


def test_a_new_price_counts_from_its_time_on(sbr):
    answer = sbr.ask(FEW | {"for": "5h", "at": "4h", "set": {"ethanol_price": 4}})
    assert answer["totals"]["cost"] == pytest.approx(answer["baseline"]["totals"]["cost"])


def test_changes_that_overlap_end_each_by_itself(kidney):
    changes = [
        {"at": "2h", "lasts": "6h", "scale": {"load_factor": 0}},
        {"at": "4h", "lasts": "8h", "scale": {"load_factor": 2}},
    ]
    answer = kidney.ask(FEW | {"for": "16h", "every": "1h", "changes": changes})
    shares = [
        at(answer, "production", hours)
        / at(answer["baseline"] | {"after_s": answer["after_s"]}, "production", hours)
        for hours in (1, 3, 6, 10, 14)
    ]
    assert shares == pytest.approx([1, 0, 0, 2, 1], rel=0.03)


def test_times_on_the_plants_clock_give_the_same_as_spans(kidney):
    """A forecast that is asked here starts at the epoch."""
    asked = FEW | {"for": "8h", "scale": {"load_factor": 1.5}}
    by_clock = kidney.ask(asked | {"from": "1970-01-01T02:00Z", "until": "1970-01-01T05:00Z"})
    assert by_clock["bands"] == kidney.ask(asked | {"at": "2h", "lasts": "3h"})["bands"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"from": "1970-01-01T05:00Z", "until": "1970-01-01T02:00Z"}, "before it begins"),
        ({"from": "1969-12-30T05:00Z", "lasts": "1h"}, "which is past"),
        ({"from": "1970-01-05T05:00Z"}, "Look further ahead"),
        ({"from": "tonight"}, "is not a time like"),
        ({"at": "1h", "from": "1970-01-01T05:00Z"}, "either"),
        ({"question": "load_peek"}, 'Did you mean "load_peak"'),
        ({"question": "load_peak", "fields": {"extra": 900}}, "Extra load"),
        ({"fields": {"extra": 9}}, "none is named"),
    ],
)
def test_a_change_that_cannot_be_timed_or_asked_says_why(kidney, more, words):
    with pytest.raises(InputError, match=words):
        kidney.ask(FEW | {"for": "8h", "scale": {"load_factor": 1.5}} | more)


def test_a_production_stop_is_a_ready_question_and_a_scenario_counts_from_its_start(kidney):
    stop = kidney.ask(FEW | {"for": "3d", "every": "6h", "question": "stop", "at": "6h"})
    assert [at(stop, "production", hours) > 0 for hours in (6, 12, 48, 60)] == [True, False, False, True]
    announced = {"question": "announced_stop", "fields": {"notice": "12 h", "length": 1}}
    told = kidney.ask(FEW | {"for": "2d", "every": "6h"} | announced)
    assert [at(told, "production", hours) > 0 for hours in (6, 18, 42)] == [True, False, True]
    assert told["totals"]["n_dosed_kg"] < 0.1 * told["baseline"]["totals"]["n_dosed_kg"]
    scenario = kidney.ask({"members": 2, "for": "12d", "every": "12h", "scenarios": ["stop"], "at": "1d"})
    assert [at(scenario, "production", hours) > 0 for hours in (252, 276)] == [True, False]


def test_a_scenario_that_is_not_due_changes_nothing_and_says_when_it_is(kidney):
    answer = kidney.ask(FEW | {"for": "2d", "scenarios": ["load-step"]})
    assert answer["totals"] == pytest.approx(answer["baseline"]["totals"], rel=1e-9)
    assert any("the first thing happens 10 d after its start" in note for note in answer["notes"])


def test_the_sentence_tells_the_harm_beside_the_totals_and_a_change_that_is_cut_off(kidney):
    answer = kidney.ask(FEW | {"for": "2d", "lasts": "3d", "without": ["kidney_flow"]})
    assert "Peak ammonium rises" in answer["summary"] and "Phosphorus dosed" in answer["summary"]
    assert any("goes on for 24 h after this forecast" in note for note in answer["notes"])
    assert any("it is taken to be zero" in note for note in answer["notes"])
    assert not any("own loop" in note for note in answer["notes"])


def test_a_changed_limit_is_the_one_that_is_watched(kidney):
    answer = kidney.ask(FEW | {"for": "8h", "set": {"N_limit": 0.1}})
    now, changed = answer["baseline"]["limits"]["ammonium"], answer["limits"]["ammonium"]
    assert (now["at_most"], now["probability"], changed["at_most"], changed["probability"]) == (
        0.3,
        0,
        0.1,
        1,
    )


def test_a_limit_on_a_cycle_is_not_tested_before_one_ends(sbr):
    assert [sbr.ask(FEW | {"for": span})["limits"]["emission"]["tested"] for span in ("1h", "8h")] == [
        False,
        True,
    ]


def test_a_loop_of_the_plc_that_loses_its_probe_stops_answering(sbr):
    answer = sbr.ask(FEW | {"for": "8h", "without": ["do"]})
    assert abs(answer["mean"]["reactor.S_O"] - answer["baseline"]["mean"]["reactor.S_O"]) > 0.1
    assert any("own loop Aeration reads Dissolved oxygen" in note for note in answer["notes"])


@pytest.mark.slow
def test_rain_dilutes_and_a_set_point_beyond_its_limit_is_told():
    site = Tended(load_plant("bsm1", overrides={"tracking.members": 0}))
    site.go(2)
    answer = site.ask({"members": 2, "for": "8h", "every": "1h", "question": "rain", "at": "1h"})
    now = answer | answer["baseline"]
    for name, factor in (("influent.flow", 2), ("influent.COD", 0.5)):
        assert at(answer, name, 4) == pytest.approx(factor * at(now, name, 4), rel=1e-3)
        assert at(answer, name, 8) == at(now, name, 8)
    notes = site.ask({"members": 2, "for": "4h", "set": {"do_setpoint": 6}})["notes"]
    assert any("is held at its limit of 4" in note for note in notes), notes


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"scale": {"load_facto": 2}}, 'Did you mean "load_factor"'),
        ({"without": ["etanol"]}, 'Did you mean "ethanol"'),
        ({"fields": {"more": "2 h"}, "set": {"do_setpoint": "more"}}, "set.do_setpoint"),
        ({"scale": {"load_factor": "1 + extra"}}, '"extra"'),
    ],
)
def test_a_slip_in_a_ready_question_shows_when_the_file_is_checked(run_twin, question, words):
    ran = run_twin("check", "sludge-liquor-sbr", "--set", f"forecast.questions.mine={question}")
    assert words in ran.err, ran.err


@pytest.mark.slow
def test_the_totals_of_an_outage_that_ends_come_true():
    """On the emulator's plant, which is unlike the model. The outage hits one cycle of the three."""
    names = adding_kpis(load_plant("sludge-liquor-sbr"))
    hits = []
    for seed in range(6):
        site = Tended(load_plant("sludge-liquor-sbr", ["mismatch"]), seed=seed, drift=0.04)
        site.go(288 + 17 * seed)
        answer = site.ask({"for": "24h", "at": "4h", "lasts": "8h", "without": ["ethanol"]})
        before = site.summed(names)
        for ticks, fault in ((48, 1), (96, 0), (144, 0)):
            site.go(ticks)
            site.simulated.state.restore({"ethanol.fault": fault})
        for name, true in zip(names, site.summed(names) - before, strict=True):
            band = answer["total_quantiles"][name]
            print(seed, name, f"{true:.4g}", band)
            hits.append(band["p05"] * (1 - 1e-6) <= true <= band["p95"] * (1 + 1e-6))
    print(sum(hits), "of", len(hits))
    assert np.mean(hits) >= 0.85
