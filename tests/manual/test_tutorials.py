"""The tutorials, followed as printed: from an empty folder to a scored forecast, and on to control."""

import re

import pytest

from tests.manual.pages import TEXTS, commands, fenced, named_files
from tests.printed import printed

OWN_PLANT = TEXTS["docs/tutorials/own-plant.md"]
GOING_LIVE = TEXTS["docs/tutorials/going-live.md"]
FLOWSHEET, CONTROL, REQUEST = fenced(OWN_PLANT, "yaml")
CONTROLLED = FLOWSHEET.replace("    unit: L/h\n", "    unit: L/h\n" + REQUEST) + CONTROL


def typed(text, name):
    return [command for command in commands(text) if command[0] == name]


def printed_numbers(row):
    """Those of the tutorial's table row that begins so."""
    cells = re.search(rf"^(?:\| )?{row} (.*)$", OWN_PLANT, re.MULTILINE)[1]
    return [printed(figure) for figure in re.findall(r"\d[\d.]*", cells)]


@pytest.fixture
def works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "works.yaml"


def test_the_flowsheet_alone_is_sound_and_more_ferric_leaves_less_phosphate(works, run_twin):
    works.write_text(FLOWSHEET, encoding="utf-8")
    assert run_twin(*typed(OWN_PLANT, "check")[0]).status == 0
    usual, more = (run_twin(*command, "--json").json["kpis"] for command in typed(OWN_PLANT, "steady"))
    assert more["peak_po4"] < usual["peak_po4"]


def test_the_controller_gives_the_printed_figures(works, run_twin):
    works.write_text(CONTROLLED, encoding="utf-8")
    columns = run_twin(*typed(OWN_PLANT, "compare")[0], "--json").json["scenarios"].values()
    assert [column["kpis"]["peak_po4"] for column in columns] == printed_numbers("Highest phosphate")
    assert [column["kpis"]["ferric_used"] for column in columns] == printed_numbers("Ferric used")


def test_the_exports_are_made_read_and_scored_as_printed(works, run_twin):
    works.write_text(CONTROLLED, encoding="utf-8")
    make, inspect, replay = (typed(OWN_PLANT, name)[0] for name in ("simulate", "inspect", "replay"))
    assert run_twin(*make).status == 0
    assert "already there" in run_twin(*make).err
    column = run_twin(*inspect, "--json").json["columns"]["AT301"]
    assert [column[key] for key in ("count", "bad", "empty", "mean", "min", "max")] == printed_numbers(
        "AT301"
    )
    score = run_twin(*replay, "--json").json["scores"]["po4"]["24h"]
    errors = [score[key] for key in ("rmse", "model_rmse", "regression_rmse", "persistence_rmse")]
    # The filter's draws depend on the machine's linear algebra.
    assert errors == pytest.approx([figure.expected for figure in printed_numbers("24h")], rel=0.1)


def test_the_plant_goes_to_control_on_the_emulator(works, site, run_twin, monkeypatch):
    works.write_text(CONTROLLED + fenced(GOING_LIVE, "yaml")[0], encoding="utf-8")
    monkeypatch.setenv("TWIN_PASSWORD", "only for this test")
    endpoint = site.emulate(works.name, 3600, "--scenario", "mismatch")
    assert "FIC401_SP" in run_twin("browse", endpoint).out
    assert run_twin(*typed(GOING_LIVE, "check")[0], "--set", f"opcua.endpoint={endpoint}").status == 0
    assert run_twin(*typed(GOING_LIVE, "user")[0]).status == 0
    _, plant, *flags = typed(GOING_LIVE, "run")[-1]
    assert site.run(plant, endpoint, *flags, "--for", "2h").result()["writes"] > 0
    for name in ("report", "export"):
        assert run_twin(*typed(GOING_LIVE, name)[0]).status == 0


def test_the_solvent_of_the_kinetics_page_inhibits_nitrification(works, run_twin):
    page = TEXTS["docs/how-to/kinetics.md"]
    for name, content in named_files(page):
        works.with_name(name).write_text(content, encoding="utf-8")
    plain, inhibited = (run_twin(*command, "--json").json["final"] for command in typed(page, "steady"))
    assert inhibited["effluent.S_NH"] > 1.2 * plain["effluent.S_NH"]
