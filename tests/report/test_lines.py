"""Two SBRs in history: each is followed through a gap, replayed, and compared with the other."""

import csv

import numpy as np
import pytest

from tests.live.linked import Linked
from tests.needs import ROOT
from twin import load_plant
from twin.report.confidence import margin_of
from twin.report.contents import make_report

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"
PLACES = [f"{sbr}.{part}" for sbr in "ab" for part in ("phase", "cycle", "volume")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    return Linked(load_plant(PLANT), folder).run(1), folder


def test_the_report_gives_the_difference_between_the_lines_with_its_interval(site, run_twin, tmp_path):
    linked, folder = site
    out = tmp_path / "report.html"
    assert run_twin("report", PLANT, "--data-dir", folder, "--out", out).status == 0
    text = out.with_suffix(".lines.csv").read_text(encoding="utf-8-sig")
    rows = {row["figure"]: row for row in csv.DictReader(text.splitlines())}
    true = np.mean([kpis["a_aerated"] for cycle, kpis in linked.truth.items() if cycle]) - 50
    aerated = rows["aerated"]
    assert float(aerated["difference"]) == pytest.approx(true, abs=1)
    assert float(aerated["low"]) <= true <= float(aerated["high"])
    assert (aerated["blocks"], aerated["verdict"]) == ("6", "higher in the test line")
    assert (rows["carbon"]["rests_on"], rows["ammonium"]["rests_on"]) == ("totaliser", "model")
    assert "Aeration time: higher in the test line." in out.read_text(encoding="utf-8")


def test_each_dose_is_counted_over_the_cycles_of_its_own_sbr(site):
    linked, folder = site
    report = make_report(linked.plant, folder, (None, None), "day")
    assert report.figures["b_pump_actual"].over(report.span.spans) == pytest.approx(sum(range(13)))


def test_an_export_holds_both_sequences_and_can_be_replayed(site, run_twin, tmp_path):
    out = tmp_path / "export.csv"
    assert run_twin("export", PLANT, "--data-dir", site[1], "--out", out).status == 0
    assert {"plc:step:a", "plc:cycle:b"} <= set(out.read_text("utf-8-sig").splitlines()[0].split(","))
    replayed = tmp_path / "replayed.csv"
    assert run_twin("replay", PLANT, out, "--out", replayed).status == 0
    last = list(csv.DictReader(replayed.read_text("utf-8-sig").splitlines()))[-1]
    shown = {name.split()[0]: value for name, value in last.items()}
    expected = site[0].live_model.model.values(PLACES)
    assert {name: float(shown[name]) for name in PLACES} == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("before", [0, 0.1])
def test_a_twin_that_comes_late_or_was_away_finds_the_place_of_each_sbr(tmp_path, before):
    linked = Linked(load_plant(PLANT), tmp_path).run(before).run(0.31, serving=False)
    for _ in range(3):
        expected = linked.simulated.state.values(PLACES)
        linked.run(5 / 1440)
        assert linked.live_model.model.values(PLACES) == pytest.approx(expected, rel=1e-3)
    linked.run(0.3)
    assert linked.live_model.model.outputs["kpis"][:4] == pytest.approx(
        linked.simulated.state.outputs["kpis"][:4]
    )


def test_one_sbr_on_hold_does_not_keep_the_other_from_being_followed(tmp_path):
    linked = Linked(load_plant(PLANT), tmp_path).run(0.11, serving=False)
    linked.simulated.state.restore({"b.hold": 1})
    linked.run(0.2)
    linked.simulated.state.restore({"b.hold": 0})
    linked.run(0.02)
    expected = linked.simulated.state.values(PLACES)
    assert linked.run(5 / 1440).live_model.model.values(PLACES) == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_two_continuous_lines_are_compared_by_their_readings(tmp_path):
    def line(name, volume):
        return {
            f"influents.{name}_feed": {"to": name, "flow": "240 m3/d", "concentrations": {"S_NH": 60}},
            f"units.{name}": {
                "type": "tank",
                "volume": volume,
                "fixed": {"S_O": 2},
                "initial": {"S_NH": 600 / (10 + volume)},
            },
            f"sensors.{name}_nh4": {"measures": f"{name}.S_NH", "unit": "g/m3", "noise": 1},
        }

    pair = {"report.lines.compare": {"ammonium": {"test": "c_nh4", "reference": "d_nh4"}}}
    plant = load_plant(PLANT, overrides=line("c", 20) | line("d", 10) | pair)
    Linked(plant, tmp_path).run(1)
    (found,) = make_report(plant, tmp_path, (None, None), "day").lines
    assert abs(found.value - (20 - 30)) <= found.margin < 1
    assert (found.verdict, found.basis) == ("lower in the test line", "readings")


@pytest.mark.parametrize(("alike", "least"), [(0, 0.94), (0.6, 0.9)])
def test_the_interval_holds_the_true_difference_though_one_block_resembles_the_next(alike, least):
    noise = np.random.default_rng(0).standard_normal((500, 40))
    for block in range(1, 40):
        noise[:, block] += alike * noise[:, block - 1]
    assert least <= np.mean([abs(row.mean()) <= margin_of(row) for row in noise[:, 20:]]) <= 0.99
