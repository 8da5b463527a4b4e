"""What the commands show people: labels, and numbers in the units of the plant file."""

import csv
import re
from html import escape

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from rich.console import Console

from tests.forecasting.applied import Tended
from tests.live.linked import Linked
from tests.live.states import twin_state
from twin import load_plant
from twin.cli.forecast_output import show_forecast
from twin.cli.live_table import draw
from twin.files.descriptions import Description
from twin.files.units import parse_unit
from twin.following.state import ActuatorState
from twin.forecasting.answer_view import answer_sketch
from twin.runs.results.captions import Caption, captions_of

# Every name has an underscore, so that one which shows is easy to find.
PLANT = """\
format: 2
name: bench_rig
label: Rig at $5 <b> & $\\frac 100 %
currency: EUR
model: nitrification
tick: 5 min
parameters:
  nh4_target: {value: 10 mg N/L, label: Wanted ammonium, range: [1, 20]}
  feed_flow: {value: 6 L/h, label: Feed pump, range: [1, 20]}
  stock_price: {value: 2 1/L, label: Price of stock}
  stock_strength: {value: 0.4 g N/L, label: Strength of stock, uniform: [0.38, 0.42]}
signals:
  air_flow: {label: Air, value: 1624 Nm3/h, unit: Nm3/h}
  bath_heat: {label: Bath, value: 20 °C, unit: °F}
influents:
  tap_water: {label: Tap water, to: the_jar, flow: feed_flow}
units:
  the_jar:
    {label: Jar, type: tank, volume: 6 L, reactions: false, initial: {S_NH: 10},
     doses: {S_NH: stock_pump * stock_strength}}
sensors:
  nh4_probe: {label: "NH₄ probe [$a$]", measures: the_jar.S_NH, unit: mg N/L, noise: 0.01}
actuators:
  stock_pump:
    {label: Stock pump, type: setpoint, unit: mL/h, request: stock_wanted, fallback: 150, limits: [0, 400]}
controllers:
  stock_wanted:
    {label: Stock wanted, unit: mL/h,
     pi: {error: nh4_target - nh4_probe, gain: 10 mL/h/(mg N/L), Ti: 1 h, integral: 150}}
kpis:
  stock_cost: {label: Cost of stock, value: stock_price * total(stock_pump)}
  mean_nh4: {label: Mean ammonium, value: mean(the_jar.S_NH), unit: mg N/L}
optimize:
  minimize: stock_cost
  vary: {nh4_target: [5, 30]}
  limits: {mean_nh4: {at_least: 9}}
  for: 2 h
  candidates: 8
  rounds: 1
  table: {by: {feed_flow: [5, 7]}}
forecast:
  limits: {too_much: {label: Overdose, signal: stock_pump, at_most: 300}}
report:
  limits: {nh4_probe: {at_most: 12}}
scenarios:
  as_built: {label: As built}
  more_water: {label: More water, parameters.feed_flow: 8}
"""
NAME = re.compile(r"\b[A-Za-z]\w*_\w+")
QUICK = "--solver", "cvodes"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    path = tmp_path_factory.mktemp("captions") / "rig.yaml"
    path.write_text(PLANT, encoding="utf-8")
    return path


@pytest.fixture
def drawn(monkeypatch):
    """The figures that would have been saved. Rendering them all would take long."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: figures.append(self))
    return figures


def tables(text):
    """Each row of each table, as heading → cell."""
    for block in text.split("\n\n"):
        header, rule, *lines = [*block.strip("\n").splitlines(), "", ""]
        if lines and lines[0].startswith("─"):  # the headings take two lines
            header, rule, *lines = rule, *lines
        if rule.startswith("─"):
            columns = re.finditer("x+( {1,2}x+)*", filled([header, *lines]))
            spans = [slice(*column.span()) for column in columns]
            for line in filter(None, lines):
                yield {header[span].strip(): line[span].strip() for span in spans}


def filled(lines):
    """An x for each position at which any line has a character."""
    return "".join("x" if any(line[at : at + 1].strip() for line in lines) else " " for at in range(400))


def row(text, label):
    return next(own for own in tables(text) if next(iter(own.values())) == label)


def require_labels_and_units(out, figure):
    """A name may stand in the column for names, and in what is to be typed."""
    for own in tables(out):
        assert not NAME.findall(" ".join([*own, *(cell for key, cell in own.items() if key != "Name")]))
        assert own.get("Unit") != ""
    prose = [block for block in out.split("\n\n") if "─" not in block and "--set" not in block]
    assert not NAME.findall(" ".join(block for block in prose if not block.startswith("Paste")))
    assert not NAME.findall(" ".join(text.get_text() for text in figure.findobj(Text)))
    assert all(axes.get_ylabel() not in ("", "–") for axes in figure.axes if axes.axison)


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "--for", "1h", "--members", 12, *QUICK],
        ["steady"],
        ["compare", "--for", "1h", "--scenario", "as_built", "--scenario", "more_water", *QUICK],
        ["optimize"],
        ["tune", "stock_wanted", "--for", "8h"],
    ],
    ids=lambda command: command[0],
)
def test_a_study_shows_no_bare_name_and_no_number_without_its_unit(run_twin, plant, drawn, tmp_path, command):
    ran = run_twin(command[0], plant, *command[1:], "--plot", tmp_path / "figure.png")
    assert ran.status == 0, ran.err
    assert list(tables(ran.out))
    require_labels_and_units(ran.out, drawn[-1])


@pytest.mark.parametrize("command", [["replay", "--horizons", "15min"], ["calibrate", "--fit", "feed_flow"]])
def test_nor_does_the_study_of_a_recording(run_twin, plant, drawn, tmp_path, command):
    rows = (f"{minute},{10 + minute / 100},150" for minute in range(0, 120, 5))
    (tmp_path / "log.csv").write_text("\n".join(["time_min,nh4_probe,stock_pump.Active", *rows]))
    ran = run_twin(command[0], plant, tmp_path / "log.csv", *command[1:], "--plot", tmp_path / "figure.png")
    assert ran.status == 0, ran.err
    assert row(ran.out, "NH₄ probe [$a$]")["Unit"] == "mg N/L"
    require_labels_and_units(ran.out, drawn[-1])


def test_a_table_has_the_authors_units_and_json_keeps_its_own(run_twin, plant, drawn, tmp_path):
    command = "simulate", plant, "--for", "1h", *QUICK
    out = run_twin(*command, "--plot", tmp_path / "figure.png").out
    labels = "Stock pump", "Air", "Bath", "Tap water flow", "Flow into Jar", "Ammonium in Jar"
    assert [f"{row(out, label)['Final']} {row(out, label)['Unit']}" for label in labels] == [
        "150 mL/h",
        "1624 Nm3/h",
        "68 °F",
        "6 L/h",
        "6 L/h",
        "10 g N/m3",
    ]
    assert row(out, "Cost of stock") == {
        "KPI": "Cost of stock",
        "Value": "0.3",
        "Unit": "EUR",
        "Name": "stock_cost",
    }
    pump = next(axes for axes in drawn[-1].axes if axes.get_title("left") == "Stock pump (actuator)")
    assert (pump.lines[0].get_ydata()[-1], pump.get_ylabel()) == (pytest.approx(150), "mL/h")
    final = run_twin(*command, "--json").json["final"]
    assert (final["stock_pump"], final["air_flow"]) == pytest.approx((0.0036, 38976))


def test_a_label_in_a_figure_is_never_read_as_a_formula(run_twin, plant, tmp_path):
    flags = "--scenario", "as_built", "--scenario", "more_water", "--plot", tmp_path / "figure.svg"
    odd = "--set", r"scenarios.as_built.label=$\frac$", "--set", r"kpis.stock_cost.label=$\frac$"
    assert run_twin("compare", plant, "--for", "10min", *flags, *odd, *QUICK).status == 0
    assert "Rig at $5 &lt;b&gt; &amp; $\\frac 100 %" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


def test_a_level_takes_the_offset_of_its_scale_and_a_difference_does_not():
    caption = Caption.of(Description("Bath", parse_unit("°F")), parse_unit("°C"))
    assert (caption.value(20), caption.difference(5)) == pytest.approx((68, 9))


def test_a_price_has_the_files_currency(plant):
    assert captions_of(load_plant(plant)).parameter("stock_price").spell(2) == "2 EUR/L"


def test_the_guards_warning_has_the_label(run_twin, plant):
    too_much = "actuators.stock_pump.request=500"
    ran = run_twin("simulate", plant, "--for", "1h", "--set", too_much, *QUICK)
    assert "of the requests to Stock pump down" in ran.err


def test_a_warning_about_the_file_comes_once_however_often_it_is_read(run_twin, plant):
    scenarios = "--scenario", "as_built", "--scenario", "more_water"
    ran = run_twin("compare", plant, "--for", "10min", *scenarios, "--set", "nh4_target=25", *QUICK)
    assert ran.err.count("lies outside its range") == 1


def test_a_search_may_go_beyond_a_range_with_a_warning(run_twin, plant):
    ran = run_twin("optimize", plant, "--no-table")
    assert ran.status == 0
    assert "Wanted ammonium: 30 mg N/L lies outside its range, 1 to 20 mg N/L" in ran.err
    assert row(ran.out, "Mean ammonium at least 9 mg N/L")["Met"] == "yes"


@pytest.mark.parametrize(
    ("error", "unit"),
    [
        ("nh4_target - nh4_probe", "mL/h/(mg N/L)"),
        ("1 - nh4_probe / nh4_target", "mL/h"),
        ("feed_flow * (nh4_target - nh4_probe)", "mL/h/(g/d)"),
    ],
)
def test_proposed_gains_can_be_pasted_into_a_file_of_format_2(run_twin, tmp_path, error, unit):
    law = "error: nh4_target - nh4_probe, gain: 10 mL/h/(mg N/L), Ti: 1 h"
    path = tmp_path / "rig.yaml"
    path.write_text(PLANT.replace(law, f"error: {error}, gain: 10 {unit}, Ti: 1 h"), encoding="utf-8")
    ran = run_twin("tune", path, "stock_wanted", "--for", "8h")
    gain, integral_time = re.search(r"gain: (.*)\n  Ti: (.*)", ran.out).groups()
    assert gain.partition(" ")[2] == unit
    path.write_text(PLANT.replace(law, f"error: {error}, gain: {gain}, Ti: {integral_time}"), "utf-8")
    assert run_twin("check", path).status == 0


def test_a_what_if_is_shown_by_the_captions_that_come_with_it(plant, drawn, capsys, tmp_path):
    site = Tended(load_plant(plant))
    site.go(3)
    answer = site.ask({"for": "1h", "members": 2})
    show_forecast(answer)
    answer_sketch(answer, ()).draw().savefig(tmp_path / "figure.png")
    out = capsys.readouterr().out
    require_labels_and_units(out, drawn[-1])
    assert float(row(out, "Stock pump (actuator)")["As now"]) == pytest.approx(150, abs=1)
    assert row(out, "Overdose")[""] == "Stock pump at most 300 mL/h"
    assert answer["units"]["stock_pump"] == "m3/d"

    del answer["captions"]  # as a service of the first release answers
    show_forecast(answer)
    assert row(capsys.readouterr().out, "stock_pump (actuator)")["Unit"] == "m3/d"


def test_the_live_table_has_the_pump_and_its_advice_in_their_own_unit(plant):
    pump = ActuatorState(0.0036, "m3/d", {"request": 0.0048}, None, True, False, False, False)
    console = Console(width=80, markup=False)
    with console.capture() as screen:
        console.print(draw(twin_state(actuators={"stock_pump": pump}), captions_of(load_plant(plant)), ""))
    assert re.search(r"Stock pump +150 mL/h twin: 200 mL/h", screen.get())


def test_a_report_has_labels_on_its_page_and_names_in_its_csv(run_twin, plant, tmp_path):
    Linked(load_plant(plant), tmp_path, "advise").run(2 / 24)
    assert run_twin("report", plant, "--data-dir", tmp_path, "--out", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert escape(load_plant(plant).label) in re.search("<h1>.*?</h1>", page)[0]
    assert "NH₄ probe [$a$] ≤ 12 mg N/L" in page
    assert not NAME.findall(page)
    (day,) = csv.DictReader((tmp_path / "r.csv").read_text(encoding="utf-8").splitlines())
    millilitres = 1e6 * float(day["stock_pump_actual [m3]"])
    assert millilitres == pytest.approx(300, rel=0.05)
    assert re.search(
        rf"Stock pump, actual<br><small>mL</small>.*?<td>{millilitres:.0f}</td>", page, re.DOTALL
    )
