"""`twin optimize`, which finds the cheapest settings that keep the limits."""

import csv
import json
import shlex

import pytest

import twin

QUICK = ("optimize", "pressure-sewer", "--members", 100, "--no-table")


def rerun(run_twin, plant, found):
    sets = [
        word for path, value in found["best"].items() for word in ("--set", f"{path}={json.dumps(value)}")
    ]
    how = ["simulate", plant, "--for", found["for"]] if found["for"] else ["steady", plant]
    return run_twin(
        *how, "--scenario", found["scenario"], *sets, "--members", found["members"], "--json"
    ).json


def test_the_design_dose_is_the_smallest_that_keeps_nox_in_95_percent_of_the_draws(run_twin):
    found = run_twin("optimize", "pressure-sewer", "--no-table", "--json").json
    assert found["best"] == {"parameters.dose": pytest.approx(8, abs=1)}  # published: 8
    assert found["kpis"]["exhausted_percent"] <= 5 + 1e-9
    assert found["baseline_kpis"]["overdosed_percent"] > 95
    assert rerun(run_twin, "pressure-sewer", found)["kpis"] == pytest.approx(found["kpis"])
    found["best"]["parameters.dose"] -= 0.05
    assert rerun(run_twin, "pressure-sewer", found)["kpis"]["exhausted_percent"] > 5


def test_further_scenarios_and_overrides_are_part_of_the_answer(run_twin):
    changes = ["--scenario", "full-kinetics", "--set", "inlet_SS=50", "--set", "optimize.scenario=bottle"]
    found = run_twin(*QUICK, *changes, "--json").json
    assert (found["scenario"], found["best"]["model"], found["members"]) == ("bottle", "anoxic-wats-full", 1)
    assert rerun(run_twin, "pressure-sewer", found)["kpis"] == pytest.approx(found["kpis"], rel=1e-3)


def test_more_certainty_takes_more_nitrate_and_overdoses_more_often():
    bold, careful = (
        twin.optimize("pressure-sewer", members=100, probability=p, table=False) for p in (0.5, 0.99)
    )
    assert bold.values["dose"] < careful.values["dose"] - 3
    assert bold.kpis["overdosed_percent"] < careful.kpis["overdosed_percent"]
    assert careful.to_pandas()["parameters", "dose"][0] == pytest.approx(careful.values["dose"])


def test_warm_water_and_a_long_stay_take_more_nitrate(run_twin, tmp_path):
    table = "optimize.table={by: {T: [8, 18], for: [1 h, 2 h]}, members: 40}"
    files = "--plot", tmp_path / "doses.png", "--out", tmp_path / "candidates.csv"
    found = run_twin("optimize", "pressure-sewer", "--members", 40, "--set", table, *files, "--json").json
    dose = {tuple(case["given"].values()): case["values"]["dose"] for case in found["table"]}
    assert dose[8, 1] < min(dose[8, 2], dose[18, 1]) <= max(dose[8, 2], dose[18, 1]) < dose[18, 2]
    assert (tmp_path / "doses.png").read_bytes().startswith(b"\x89PNG")
    first = next(csv.DictReader((tmp_path / "candidates.csv").read_text().splitlines()))
    assert float(first["parameters.dose"]) == pytest.approx(found["best"]["parameters.dose"])


def test_a_temperature_that_is_set_leaves_the_table(run_twin):
    found = run_twin("optimize", "pressure-sewer", "--members", 20, "--set", "T=12", "--json").json
    assert [case["given"] for case in found["table"]] == [{"for": 1}, {"for": 2}, {"for": 4}]


def test_the_printed_command_runs_the_result_again(run_twin):
    command = shlex.split(run_twin(*QUICK).out.splitlines()[-1])
    assert run_twin(*command[1:], "--json").json["kpis"]["exhausted_percent"] == pytest.approx(5)


def test_a_limit_that_cannot_be_met_is_named(run_twin):
    ran = run_twin(*QUICK, "--set", "optimize.vary.dose=[0, 3]")
    assert ran.status == 1
    assert "NOx at the outlet at least 0.05 g N/m3 in 95 %" in ran.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "optimize=null"], 'has no "optimize:" block'),
        (["--set", "optimize.minimize=mean_does"], 'Did you mean "mean_dose"'),
        (["--set", "optimize.maximize=outlet_nox"], 'either "minimize" or "maximize"'),
        (["--set", "optimize.scenario=field"], "no such scenario"),
        (["--set", "optimize.vary.doze=[1, 2]"], 'Did you mean "dose"'),
        (["--set", "optimize.vary.K_i=[0, 1]"], "nothing reads this parameter"),
        (["--set", "optimize.vary.dose=[5, 5]"], "lower end first"),
        (["--set", "optimize.vary.dose=[0, 2 h]"], "wrong kind of unit"),
        (["--set", "optimize.limits.outlet_nox.at_most=0"], 'above "at_most"'),
        (["--set", "optimize.limits.outlet_nox.probability=95"], "at most 1"),
        (["--set", "optimize.table.by.for=[2]"], "with their unit"),
        (["--set", "optimize.table.by.dose=[2]"], 'cannot be under "vary"'),
        (["--scenario", "constant-dose"], 'needs the scenario "field-uncertainty" first'),
        (["--probability", "95"], "at most 1"),
        (["--members", "0"], "--members"),
        (["--for", "0"], "--for"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused(run_twin, arguments, words):
    ran = run_twin("optimize", "pressure-sewer", *arguments)
    assert ran.status == 2
    assert words in ran.err


@pytest.mark.slow
def test_the_sbr_s_best_steady_schedule_is_as_cheap_as_the_reference_s(run_twin):
    found = run_twin("optimize", "sludge-liquor-sbr", "--json").json
    steady = rerun(run_twin, "sludge-liquor-sbr", found | {"for": None})["kpis"]
    assert steady["cost"] <= 348
    assert steady["n2o_percent"] <= 5.65
    assert steady["cost"] == pytest.approx(found["kpis"]["cost"], rel=0.002)
    plant = twin.load_plant("sludge-liquor-sbr", [found["scenario"], "computed-ph"], found["best"])
    assert twin.simulate(plant, "70d", every="0").kpis["n_removal_percent"] >= 93
