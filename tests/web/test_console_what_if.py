"""An operator asks what an outage tonight would do, and passes the answer on."""

import csv
import json
import re
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.web.accessibility import serious_faults
from tests.web.at_the_console import VIEWS, press, visit

PLANT = "sludge-liquor-sbr"
SETS = ["forecast.members=4", "tracking.members=0"]


@pytest.fixture
def twin(request, tmp_path):
    plant = getattr(request, "param", PLANT)
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, plant, speed=60, sets=SETS)
        yield stack.enter_context(Operated(plant, tmp_path / "data", plc.endpoint, SETS)).start()


def test_an_outage_with_an_end_is_answered_in_totals_and_can_be_passed_on(twin, page):
    page.goto(twin.url)
    view = visit(page, "What-if")
    now = datetime.fromisoformat(twin.get("state")["time"]).replace(tzinfo=None)
    begins, ends = ((now + timedelta(hours=hours)).isoformat(timespec="minutes") for hours in (7, 15))
    view.get_by_label("What changes").select_option(label="Ethanol pump out")
    view.get_by_label("From").fill(ends)
    view.get_by_label("Until").fill(begins)
    press(view, "Run what-if")
    expect(view.get_by_role("alert")).to_contain_text("before it begins")
    view.get_by_label("From").fill(begins)
    view.get_by_label("Until").fill(ends)
    press(view, "Add a change")
    second = view.get_by_role("group", name="Change 2")
    second.get_by_label("What changes").select_option(label="Load peak")
    second.get_by_label("Extra load").fill("2,5")
    press(view, "Run what-if")
    expect(view.locator(".verdict")).to_contain_text("N₂O emitted rises from")
    expect(view.locator(".changes")).to_contain_text(f"until {ends.replace('T', ' ')}")
    expect(view.locator(".changes li").last).to_contain_text("Load peak, Extra load 2.5 %")
    expect(view.locator(".chart").first.locator(".mark.change")).to_have_count(2)

    answer = twin.get(f"what-if?id={re.search('id=(.{16})', page.url)[1]}")
    shown = view.locator('tr[data-key="ethanol_litres"] td').nth(2)
    expect(shown).to_have_text(f"{answer['totals']['ethanol_litres']:.0f}")
    assert answer["totals"]["ethanol_litres"] < 0.75 * answer["baseline"]["totals"]["ethanol_litres"]
    page.reload()
    expect(view.locator(".verdict")).to_have_text(answer["summary"])
    expect(second.get_by_label("Extra load")).to_have_value("2,5")
    with page.expect_download() as download:
        view.get_by_role("link", name="Download CSV").click()
    rows = list(csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))
    total = next(row for row in rows if row["Quantity"] == "Ethanol used")
    assert (float(total["What-if"]), total["Unit"]) == (
        pytest.approx(answer["totals"]["ethanol_litres"]),
        "L",
    )
    page.emulate_media(media="print")
    expect(view.locator("form")).to_be_hidden()
    expect(view.locator(".verdict")).to_be_visible()
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 390, "height": 800})
    hidden = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).length"
    assert view.locator("#answer .scrolls").evaluate_all(hidden) == 0

    asked = json.dumps({"for": "3600000", "changes": [{"kind": "set", "knob": "srt", "to:srt": "-1"}]})
    page.goto(f"{twin.url}/#what-if?id=gone&asked={asked}")
    expect(view.get_by_role("alert")).to_contain_text("no longer kept")
    view.get_by_label("What changes").select_option("without")
    press(view, "Run what-if")
    expect(view.locator('tr[data-key="emission"]')).to_contain_text("not due")
    for name in sorted(VIEWS, key=lambda one: one != "What-if"):  # first, while its answer is shown
        expect(visit(page, name).locator(".card").first).to_be_visible()
        expect(page.locator('[aria-busy="true"]')).to_have_count(0)
        assert serious_faults(page) == [], name
    page.goto("about:blank")


def ask(page, twin, kind, span, fields):
    """The answer as the API has it, once the page shows it. `fields` are lists' labels and typed texts."""
    view = visit(page, "What-if")
    press(view, "Clear")
    expect(view.locator(".verdict")).to_have_count(0)
    view.get_by_label("What changes").select_option(label=kind)
    view.get_by_label("Look ahead").select_option(label=span)
    for label, value in fields.items():
        if label == "Which":
            view.get_by_label(label).select_option(value)
        else:
            view.get_by_label(re.compile(f"^{label}")).fill(value)
    press(view, "Run what-if")
    page.wait_for_url(re.compile("id="))
    answer = twin.get(f"what-if?id={re.search('id=(.{16})', page.url)[1]}")
    expect(view.locator(".verdict")).to_have_text(answer["summary"])
    for note in answer["notes"]:
        expect(view).to_contain_text(note)
    return answer


@pytest.mark.slow
@pytest.mark.parametrize("twin", ["whitewater-kidney"], indirect=True)
def test_a_stop_a_scenario_and_a_new_limit_on_the_kidney(twin, page):
    page.goto(twin.url)
    stop = ask(page, twin, "Production stop without warning", "3 d", {})
    assert stop["kpis"]["min_cod"] < 0.8 * stop["baseline"]["kpis"]["min_cod"]
    idle = ask(page, twin, "A scenario of the plant file", "3 d", {"Which": "load-step"})
    assert idle["totals"] == pytest.approx(idle["baseline"]["totals"], rel=1e-9)
    stricter = ask(page, twin, "A parameter is higher or lower", "8 h", {"Which": "N_limit", "By": "-50,0"})
    assert stricter["limits"]["ammonium"]["probability"] == 1
    expect(page.locator('tr[data-key="ammonium"]')).to_contain_text(
        re.compile(r"≤\s0\.15\s.*As now.*≤\s0\.3")
    )
    page.goto("about:blank")


@pytest.mark.slow
@pytest.mark.parametrize("twin", ["bsm1"], indirect=True)
def test_rain_a_lost_probe_and_a_set_point_beyond_its_limit_on_bsm1(twin, page):
    page.goto(twin.url)
    rain = ask(page, twin, "Rain", "8 h", {})
    flow, load = (rain["mean"]["influent.flow"], rain["kpis"]["iqi"])
    assert flow > 1.5 * rain["baseline"]["mean"]["influent.flow"]
    assert load == pytest.approx(rain["baseline"]["kpis"]["iqi"], rel=1e-3)
    blind = ask(page, twin, "A pump or a sensor is out", "8 h", {"Which": "do5"})
    assert any("The PLC's own loop" in note for note in blind["notes"])
    assert blind["mean"]["tank5.S_O"] != pytest.approx(blind["baseline"]["mean"]["tank5.S_O"], rel=0.01)
    high = ask(page, twin, "Another set point or setting", "8 h", {"Which": "do_setpoint", "To": "6"})
    assert any("is held at its limit of 4" in note for note in high["notes"])
    page.goto("about:blank")
