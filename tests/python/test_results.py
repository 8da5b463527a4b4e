"""How results show in a notebook: briefly, with labels and units, and as figures."""

import ast
import dataclasses
import inspect
import pickle
import runpy
import sys
from html import escape
from itertools import pairwise

import pytest
from matplotlib.figure import Figure

import twin
from tests.forecasting.applied import Tended
from tests.needs import ROOT
from tests.python.conftest import HOSTILE

STUDIES = ["simulate", "steady", "compare", "replay", "calibrate", "optimize", "rehearse", "forecast"]


@pytest.mark.parametrize("study", [*STUDIES, "plant"])
def test_it_is_brief_as_text_and_users_text_stays_text_in_html(results, basin, study):
    shown = results.get(study, basin)
    assert repr(shown).startswith(f"{type(shown).__name__}: {HOSTILE}")
    assert len(repr(shown)) < 600
    assert type(shown) is getattr(twin, type(shown).__name__)
    page = shown._repr_html_()
    assert "<script>" not in page
    assert escape(HOSTILE) in page
    assert any(unit in page for unit in ("g N/m³", "mg N/L", "mg O2/L"))


@pytest.mark.parametrize("study", [*STUDIES, "plant"])
def test_print_shows_every_row_and_remark(results, basin, study):
    shown = results.get(study, basin)
    overview = shown._overview()
    cells = [" ".join(cell.split()) for table in overview.tables for row in table.texts for cell in row]
    assert [text for text in (*cells, *overview.remarks) if text not in str(shown)] == []


def test_a_run_that_is_too_short_for_its_kpis_says_so(run_twin):
    remark = "A KPI of a cycle has no value until a whole cycle has ended."
    assert remark in run_twin("simulate", "sludge-liquor-sbr", "--for", "1h").out
    assert remark in str(twin.simulate("sludge-liquor-sbr", "1h"))
    assert remark not in str(twin.simulate("sludge-liquor-sbr", "9h"))


def test_scores_that_include_the_twins_start_say_so(basin, readings, results):
    later = twin.replay(basin, readings, horizons="1h", score_from="2024-03-01 00:30")
    assert ["before the twin had found" in str(own) for own in (results["replay"], later)] == [True, False]


@pytest.mark.parametrize("study", STUDIES)
def test_a_table_has_a_unit_for_each_column(results, study):
    table = results[study].to_pandas()
    units = table.attrs["units"]
    if study == "optimize":
        assert [(group, name) for group in units for name in units[group]] == list(table)
    else:
        assert list(units) == list(table.index if study == "calibrate" else table)


def test_a_labelled_table_is_in_the_authors_units():
    plant = twin.load_plant("boulder-basin", overrides={"sensors.nh4.unit": "kg N/m3"})
    result = twin.simulate(plant, "10min")
    labelled = result.to_pandas(labels=True)
    assert labelled["Ammonium, kg N/m3"].iloc[-1] == pytest.approx(result.final["nh4"] / 1000)
    assert labelled.shape == result.to_pandas().shape


@pytest.mark.parametrize("study", ["compare", "replay", "rehearse", "forecast"])
def test_a_labelled_table_keeps_every_column(results, study):
    labelled = results[study].to_pandas(labels=True)
    assert labelled.shape == results[study].to_pandas().shape
    assert [heading for heading in labelled if "_" in heading] == []


def test_a_fit_and_an_optimum_have_labelled_tables_too(basin, results):
    fitted = results["calibrate"].to_pandas(labels=True)
    assert list(fitted.index) == list(fitted.attrs["units"]) == ["Incoming ammonium (load)"]
    plain, labelled = (results["optimize"].to_pandas(labels=own) for own in (False, True))
    assert labelled["kpis", f"{HOSTILE}, g N/m3"].equals(plain["kpis", "mean_nh4"])
    assert labelled.attrs["units"]["kpis"][f"{HOSTILE}, g N/m3"] == "g N/m3"


@pytest.mark.parametrize("study", STUDIES)
def test_a_plot_is_a_figure_that_pyplot_does_not_show_again(results, study):
    figure = results[study].plot()
    assert isinstance(figure, Figure)
    assert figure.axes
    assert figure.canvas.manager is None
    assert HOSTILE in figure.get_suptitle()
    with pytest.raises(twin.InputError, match=r'^signals: .*"(mean_)?nh5".* Did you mean'):
        results[study].plot("mean_nh5" if study == "optimize" else "nh5")


def test_a_figure_shows_itself_in_a_notebook(results):
    assert results["simulate"].plot("nh4")._repr_png_().startswith(b"\x89PNG")


def test_an_optimums_plot_is_still_the_list_of_its_kpis(results):
    assert results["optimize"].plot == ["mean_do_setpoint", "mean_nh4"]


def test_results_and_functions_can_go_to_another_process(results):
    copies, function = pickle.loads(pickle.dumps((results, twin.simulate)))  # noqa: S301
    assert function is twin.simulate
    assert copies["optimize"].plot.optimum is copies["optimize"]
    assert repr(copies["simulate"]) == repr(results["simulate"])


@pytest.mark.parametrize("name", twin.__all__)
def test_every_argument_and_field_is_explained(name):
    public = getattr(twin, name)
    if inspect.isfunction(public):
        assert [
            own for own in inspect.signature(public).parameters if f"- `{own}`" not in public.__doc__
        ] == []
    elif dataclasses.is_dataclass(public) and public is not twin.Plant:
        body = [*ast.parse(inspect.getsource(public)).body[0].body, None]
        bare = [
            a.target.id
            for a, b in pairwise(body)
            if isinstance(a, ast.AnnAssign) and not isinstance(b, ast.Expr)
        ]
        assert [field for field in bare if not field.startswith("_")] == []


def test_the_example_notebook_runs_without_a_display(capsys):
    had_pyplot = "matplotlib.pyplot" in sys.modules
    cells = runpy.run_path(str(ROOT / "examples/notebook.py"))
    assert cells["fitted"].parameters["load"].value == pytest.approx(8, rel=0.05)
    assert cells["replayed"].scores["nh4"]["1h"]["count"] > 0
    assert '"14d"' in capsys.readouterr().out
    assert ("matplotlib.pyplot" in sys.modules) == had_pyplot


def test_a_what_if_tells_its_changes_in_the_order_given(basin):
    site = Tended(basin)
    site.go(1)
    values = {"nh4_setpoint": 2, "load": 10, "tank_volume": 900}
    for names in (list(values), list(values)[::-1]):
        answer = site.ask({"for": "10min", "members": 2, "set": {name: values[name] for name in names}})
        places = [answer["changes"][0]["text"].index(basin.parameters[n].describe(n).label) for n in names]
        assert places == sorted(places)
