"""`twin report`, on history from the simulated plant."""

import csv
import re
from contextlib import ExitStack
from html.parser import HTMLParser

import numpy as np
import pytest

from connectors.history import InfluxSettings, open_history, read_history
from tests.live.in_process import EmulatedPlc, Operated
from tests.live.linked import Linked
from tests.needs import ROOT
from twin.files.document import read_text, version_of
from twin.plant.loading import load_plant
from twin.report.stripping import stripped_between

SBR = "sludge-liquor-sbr"
SMALL = ROOT / "tests" / "small_plants" / "dosed.yaml"
RECIPE = 230 / 1.46  # litres


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """In advice. The probe fails in cycle 3, and the service is down from mid-cycle 4 to mid-cycle 5."""
    folder = tmp_path_factory.mktemp("history")
    events = [{"at": "19 h", "lasts": "4 h", "set": {"n2o.failed": 1}}]
    plant = load_plant(SBR, ["mismatch"], {"events": events, "tracking.members": 16})
    return folder, Linked(plant, folder, "advise").run(26 / 24).run(0.5, serving=False).run(10.5 / 24).truth


@pytest.fixture
def report(run_twin, recorded, tmp_path):
    def make(*options, plant=SBR, folder=recorded[0], out="report.csv"):
        ran = run_twin("report", plant, "--data-dir", folder, "--out", tmp_path / out, *options)
        assert ran.status == 0, ran.err
        header, *rows = csv.reader((tmp_path / out).with_suffix(".csv").read_text().splitlines())
        names = [name.split(" [")[0] for name in header[4:]]
        return {
            row[0]: dict(zip(names, (float(cell or "nan") for cell in row[4:]), strict=True)) for row in rows
        }

    return make


def test_measured_n2o_is_within_a_few_percent_of_what_the_plant_emitted(report, recorded):
    cycles = report()
    for number in (1, 2, 6):
        row = cycles[str(number)]
        truth = recorded[1][number]
        assert row["n2o_measured_kg"] == pytest.approx(truth["n2o_kg"] * 44 / 28, rel=0.05)
        assert row["n2o_gap_filled_kg"] == row["n2o_modelled_kg"] == 0
        assert row["co2e_kg"] == pytest.approx(298 * row["n2o_kg"], rel=1e-4)
        assert row["energy"] == pytest.approx(truth["energy_kwh"], rel=0.025)
    assert cycles["2"]["emission_factor_percent"] == pytest.approx(recorded[1][2]["n2o_percent"], rel=0.05)


def test_the_spike_at_the_start_of_the_air_is_not_overstated():
    edges = np.arange(4) * 300.0
    times = np.array([-60.0, 240, 540, 840, 1140])
    values = 8 * np.exp(-800 * np.maximum(times, 0) / 86_400)
    lost = stripped_between(np.array([-300, *edges, 1200]), np.array([0, 800, 800, 800, 800]), times, values)
    assert lost[1:4] == pytest.approx(-np.diff(8 * np.exp(-800 * edges / 86_400)))
    assert np.isnan(lost[[0, 4]]).all()  # no reading lies beyond them


def test_stripping_follows_its_equation_through_a_long_silence_of_the_probe(monkeypatch):
    monkeypatch.setattr("twin.report.stripping.READINGS_AT_ONCE", 2)
    edges = np.arange(41) * 300.0
    rates = np.random.default_rng(0).choice([0, 50, 800.0], 40)
    production = 30
    values = [8.0]
    for rate in rates:
        level = production / rate if rate else 0
        moved = level + (values[-1] - level) * np.exp(-rate / 288)
        values.append(moved if rate else values[-1] + production / 288)
    read = [0, 1, 2, 5, 6, 29, 33, 40]
    lost = stripped_between(edges, rates, edges[read], np.array(values)[read])
    assert lost == pytest.approx(production / 288 - np.diff(values), abs=1e-12)


def test_the_model_fills_in_for_a_failed_probe_and_says_so(report, recorded):
    row = report()["3"]
    assert row["n2o_measured_kg"] == 0
    # Once the air is off, the filter may still add to its total. The report counts no emission then.
    assert 0.99 < row["n2o_gap_filled_kg"] / (row["kpi_n2o_kg"] * 44 / 28) < 1.0001
    assert abs(row["n2o_kg"] - recorded[1][3]["n2o_kg"] * 44 / 28) < row["n2o_gap_filled_kg_uncertainty"]
    assert row["n2o_available_percent"] <= 50
    assert row["kla_available_percent"] == 100


def test_measured_n2o_does_not_rest_on_the_model(report, recorded, tmp_path):
    history = open_history(tmp_path, SBR)
    history.record(
        point for point in read_history(recorded[0], SBR, None, None, None) if point.measurement != "estimate"
    )
    history.close(60)
    assert report(folder=tmp_path)["2"]["n2o_measured_kg"] == report()["2"]["n2o_measured_kg"]


def test_with_no_probe_named_all_n2o_is_modelled(report):
    row = report("--set", "report=null")["2"]
    assert row["n2o_measured_kg"] == row["n2o_gap_filled_kg"] == 0
    assert row["n2o_modelled_kg"] == pytest.approx(row["kpi_n2o_kg"] * 44 / 28, rel=1e-4)


def test_the_advised_dose_stands_beside_the_recipes(report):
    row = report()["2"]
    assert row["ethanol_actual"] == pytest.approx(RECIPE, abs=0.01)
    assert row["ethanol_advised"] == pytest.approx(350 / 1.46, abs=0.01)
    assert (row["advise_h"], row["in_control_h"]) == (8, 0)


def test_time_within_a_limit_counts_the_named_phases_alone(report):
    assert report()["2"]["nh4_within_percent"] == 100
    assert 0 < report("--set", "report.limits.nh4.during=[]")["2"]["nh4_within_percent"] < 60


def test_time_in_which_the_service_did_not_run_is_shown_and_left_empty(report):
    gap = report()["not running"]
    assert gap["not_running_h"] == pytest.approx(12 + 5 / 60, abs=1e-3)
    assert np.isnan([gap["n2o_kg"], gap["ethanol_actual"], gap["n2o_available_percent"]]).all()
    days = report("--by", "day", "--from", "2026-03-01", "--to", "2026-03-04")
    assert [day["not_running_h"] for day in days.values()] == pytest.approx([24, 0, 12 + 5 / 60], abs=1e-3)


def test_days_and_windows_add_up_to_the_cycles(report):
    def total(*options):
        return np.nansum(
            [[row["n2o_kg"], row["ethanol_actual"]] for row in report(*options).values()], axis=0
        )

    cut = "2026-03-02T11:32"  # in a spike, and between two ticks
    assert total("--by", "day") == pytest.approx(total(), rel=1e-5)
    assert total("--to", cut) + total("--from", cut) == pytest.approx(total(), rel=1e-5)


def test_the_page_stands_alone_and_shows_the_users_text_as_text(report, tmp_path):
    report("--set", 'description="<script>a & b</script>"', out="report.html")
    text = (tmp_path / "report.html").read_text()
    tags = set()
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.update([tag, *dict(attributes)])
    parser.feed(text)
    assert {"svg", "table"} <= tags
    assert not tags & {"script", "link", "img", "src", "href"}
    assert "&lt;script&gt;a &amp; b" in text
    assert not re.search(r"url\(|https?:|\bnan\b", text)


def cells_under(text, heading):
    """By the first cell of each row, in the first table of the page that has this heading."""
    table = next(one for one in text.split("<table>")[1:] if f"<th>{heading}<" in one).split("</table>")[0]
    at = re.findall(r"<th>([^<]*)", table).index(heading)
    rows = [re.findall(r"<td>(.*?)</td>", line) for line in table.splitlines()[1:]]
    return {row[0]: row[at] for row in rows if row}


@pytest.mark.parametrize("by", ["cycle", "day"])
def test_the_page_has_one_emission_factor_which_is_that_of_the_whole_cycles(report, tmp_path, by):
    until = ("--to", "2026-03-03T01:00")  # an hour into cycle 4, which has its load and no emission yet
    cycles = report(*until)
    whole = [row for row in cycles.values() if row["whole"]]
    assert (len(whole), cycles["4"]["whole"]) == (2, 0)
    factor = 100 * sum(row["n2o_n_kg"] for row in whole) / sum(row["nitrogen_load_kg"] for row in whole)
    report(*until, "--by", by, out="report.html")
    text = (tmp_path / "report.html").read_text()
    assert f"Emission factor: {factor:#.3g} % of the nitrogen load, over 2 whole cycles." in text
    *_, last = (factors := cells_under(text, "Emission factor")).items()
    assert (factors["Total"], factors["Mean"]) == ("", f"{factor:#.3g}")
    assert last[0].endswith("(unfinished)" if by == "cycle" else "(in part)") and last[1] == "\N{EN DASH}"
    assert "<th>N₂O emission factor" not in text and "<td>All</td>" not in text
    assert "Total" not in cells_under(text, "Operating cost")


def test_the_page_says_what_it_is_and_marks_emulated_history_alone(report, recorded, tmp_path):
    report(out="real.html")
    text = (tmp_path / "real.html").read_text()
    version = version_of(read_text(load_plant(SBR).path))
    assert "<h1>Operating report: " in text and "Emulated" not in text
    assert re.search(rf"Issued \d{{4}}-\d\d-\d\d, with the plant file {SBR}.yaml in version {version}", text)
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, SMALL, speed=100_000)
        stack.enter_context(Operated(SMALL, tmp_path / "data", plc.endpoint)).start("scheduler=null", ticks=4)
    days = report(plant=SMALL, folder=tmp_path / "data", out="emulated.html")
    assert sum(day["emulated_h"] for day in days.values()) >= 2
    assert "Emulated data: " in (tmp_path / "emulated.html").read_text()


def test_the_same_history_gives_the_same_bytes_from_either_store(report, recorded, tmp_path, start_influxd):
    url = start_influxd().url
    spool = tmp_path / "spool"
    history = open_history(spool, SBR, InfluxSettings(url, "twin", None, None))
    history.record(read_history(recorded[0], SBR, None, None, None))
    history.close(120)
    assert history.status().spooled == 0
    report(out="a.html")
    report("--set", f"history.influxdb={{url: '{url}', bucket: twin}}", folder=spool, out="b.html")
    for suffix in ("html", "csv"):
        # The line of issue has the date, and names the --set.
        a, b = (re.sub(rb"Issued .*", b"", (tmp_path / f"{one}.{suffix}").read_bytes()) for one in "ab")
        assert a == b


def test_a_plant_with_no_report_block_gets_the_rest(report, tmp_path):
    Linked(load_plant("boulder-basin", overrides={"tracking.members": 0}), tmp_path, "monitor").run(32 / 24)
    day = report(plant="boulder-basin", folder=tmp_path, out="basin.html")["2026-03-02"]
    assert (day["monitor_h"], day["DO_actual"], day["kpi_mean_do_setpoint"]) == (24, 2, 2)
    assert report(plant="boulder-basin", folder=tmp_path)["2026-03-01"]["monitor_h"] == 7  # Denver's evening
    assert np.isnan(day["DO_advised"])
    assert "n2o_kg" not in day


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "report.pdf"], "must end in .html or .csv"),
        (["--from", "2027-01-01"], "did not run in that time"),
        (["--from", "1990-01-01"], "at most ten years"),
        (["--data-dir", "nowhere"], "no history"),
        (["--set", "report.n2o_measured.probe=n20"], 'Did you mean "n2o"'),
        (["--set", "report.n2o_measured.probe=do"], "dissolved gas"),
        (["--set", "report.n2o_measured.kla=level"], "report.n2o_measured.kla"),
        (["--set", "report.n2o_measured.level=null"], "needed for an SBR"),
        (["--set", "report.n2o_measured.uncertainty=20"], "100 %"),
        (["--set", "report.limits.nh4.at_most=2 * nox"], "needs a number"),
        (["--set", "report.energy=power"], "no KPI"),
    ],
)
def test_bad_input_is_named(run_twin, recorded, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    ran = run_twin("report", SBR, "--data-dir", recorded[0], "--out", "report.html", *options)
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in ran.err
