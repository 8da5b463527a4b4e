"""`twin compare`, which sets scenarios side by side."""

import csv

import pytest

KIDNEY = ("compare", "whitewater-kidney", "--scenario", "ff-fb2", "--scenario")


def test_each_column_is_what_simulate_gives_for_the_same_scenarios(run_twin):
    flags = ("--for", "2d", "--mean-from", "1d", "--seed", 3, "--set", "parameters.load_factor=0.9", "--json")
    columns = run_twin(*KIDNEY, "fb1+real-sensors", *flags).json["scenarios"]
    alone = run_twin(
        "simulate", "whitewater-kidney", "--scenario", "fb1", "--scenario", "real-sensors", *flags
    )
    assert list(columns) == ["ff-fb2", "fb1+real-sensors"]
    assert columns["fb1+real-sensors"]["kpis"] == pytest.approx(alone.json["kpis"])
    assert columns["ff-fb2"]["kpis"]["n_dosed_kg"] != pytest.approx(alone.json["kpis"]["n_dosed_kg"])


def test_common_scenarios_reach_every_column_and_bring_their_span(run_twin):
    shorter = ("--set", "warm_up=1 d", "--set", "parameters.stop_days=20")
    result = run_twin(*KIDNEY, "fb1+stop", "--with", "stop", *shorter, "--json").json
    assert result["for"] == "40d"
    assert [run["mean"]["production"] for run in result["scenarios"].values()] == pytest.approx(
        [0.5, 0.5], abs=0.002
    )


def test_table_csv_and_figure_hold_every_scenario(run_twin, tmp_path):
    out = tmp_path / "runs.csv"
    plot = tmp_path / "runs.png"
    ran = run_twin(*KIDNEY, "fb1", "--for", "1d", "--every", "6h", "--out", out, "--plot", plot)
    header = "KPI Feed-forward with feedback from reactor 2 Feedback from reactor 1 Unit"
    assert header.split() in [line.split() for line in ran.out.splitlines()]
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [float(row["time_d"]) for row in rows] == [0, 0.25, 0.5, 0.75, 1]
    assert rows[-1]["ff-fb2:n_dose"] != rows[-1]["fb1:n_dose"]
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ff-fb2"], "at least two"),
        (["fb1+stopp"], 'Did you mean "stop"'),
        (["fb1", "--for", "soon"], "not a span"),
        (["fb1", "--mean-from", "20d"], "not before the end"),
        (["ff", "--set", "parameters.N_ref=1"], "has no effect here"),
    ],
)
def test_bad_input_is_named_in_one_line(run_twin, arguments, cause):
    ran = run_twin(*KIDNEY, *arguments)
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert cause in ran.err
