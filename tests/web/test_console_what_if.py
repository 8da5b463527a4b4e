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
def twin(tmp_path):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=60, sets=SETS)
        yield stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint, SETS)).start()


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
