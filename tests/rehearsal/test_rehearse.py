"""A rehearsal plays each fault, and shows that a lying sensor costs little more than a dead one."""

import pytest

import twin

KIDNEY = ["whitewater-kidney", "--scenario", "mismatch", "--workers", "1"]
ABRUPT = ("frozen", "stuck at zero", "stuck high", "step", "1000 times too low")


def cases_of(plant, scenarios, **options):
    return {case.name: case for case in twin.rehearse(twin.load_plant(plant, scenarios), **options).cases}


def test_each_lie_of_the_kidneys_ammonium_analyser_does_as_little_harm_as_its_failure(run_twin):
    answer = run_twin("rehearse", *KIDNEY, "--only", "nh4", "--only", "n_dose", "--for", "1d", "--json").json
    cases = {case["name"]: case for case in answer["cases"]}
    failed = cases["nh4 failed"]
    assert list(cases)[:2] == ["healthy", "PLC's recipe"]
    assert set(list(cases)[2:4]) == {"n_dose fault", "n_dose empty"}
    assert cases["healthy"]["caught_after_s"] is None
    assert cases["PLC's recipe"]["used"]["n_dose"] == pytest.approx(69.5, rel=0.01)
    assert answer["used_units"]["n_dose"] == "kg N"
    assert cases["n_dose empty"]["kpis"]["n_dosed_kg"] == 0
    for kind in ABRUPT:
        case = cases[f"nh4 {kind}"]
        assert case["caught_after_s"] <= 3 * 3600
        assert case["fell_back_on"] == failed["fell_back_on"] == ["feed-forward"]
        assert case["kpis"]["n_dosed_kg"] == pytest.approx(failed["kpis"]["n_dosed_kg"], rel=0.02)
        assert case["time_over_s"] == failed["time_over_s"]


def test_the_table_and_the_plot_speak_in_labels(run_twin, tmp_path):
    flags = ("--only", "p_dose", "--for", "2h", "--after", "8h", "--plot", tmp_path / "worst.svg")
    ran = run_twin("rehearse", "whitewater-kidney", "--workers", "1", *flags)
    assert ran.status == 0
    assert "Phosphorus dose: fault   at once" in ran.out
    assert "flatters the twin" in ran.out
    assert "Phosphorus dose: empty" in (tmp_path / "worst.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*KIDNEY, "--only", "nh3"], 'there is no sensor or actuator "nh3". Did you mean "nh4"?'),
        ([*KIDNEY, "--for", "2"], "is not a span of time"),
        ([*KIDNEY, "--for", "1s"], "at least one tick"),
        (["step-feed-cascade"], "so nothing can fail"),
    ],
)
def test_what_cannot_be_rehearsed_is_refused(run_twin, arguments, cause):
    ran = run_twin("rehearse", *arguments)
    assert ran.status == 2
    assert cause in ran.err


@pytest.mark.slow
def test_workers_change_no_result():
    options = {"span": "6h", "only": ["po4"]}
    alone, shared = (
        cases_of("whitewater-kidney", ["mismatch"], workers=count, **options) for count in (1, 2)
    )
    assert [case.to_dict() for case in alone.values()] == [case.to_dict() for case in shared.values()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenarios", "after"), [(["mismatch"], "24h"), (["mismatch"], "27h"), (["mismatch", "scheduled"], "30h")]
)
def test_on_the_sbr_a_lie_costs_under_3_points_of_removal_and_15_percent_of_ethanol(scenarios, after):
    cases = cases_of("sludge-liquor-sbr", scenarios, after=after, only=["nox", "n2o"], workers=2)
    for sensor in ("nox", "n2o"):
        failed = cases[f"{sensor} failed"].kpis
        for kind in (*ABRUPT, "bad first sample after an outage"):
            kpis = cases[f"{sensor} {kind}"].kpis
            assert kpis["n_removal_percent"] == pytest.approx(failed["n_removal_percent"], abs=3)
            assert kpis["ethanol_litres"] == pytest.approx(failed["ethanol_litres"], rel=0.15)
