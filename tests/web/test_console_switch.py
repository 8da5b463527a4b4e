"""The console shows a switch as on or off, and lets an operator set it by hand."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.web.at_the_console import answer, press, row, visit

PLANT = ROOT / "tests" / "small_plants" / "switched.yaml"


@pytest.mark.slow
def test_off_by_hand_is_shown_to_wait_for_the_least_time(tmp_path, page):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=2)
        twin = stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint)).start()
        page.goto(f"{twin.url}/#token={twin.token}")
        expect(page.locator('.tag.drive[data-key="pump"] .value')).to_have_text("on")

        loop = row(visit(page, "Control"), "Loops", "pump")
        press(loop, re.compile("Manual"))
        page.get_by_role("dialog").get_by_label("Position").select_option("Off")
        press(page.get_by_role("dialog"), "Continue")
        expect(page.get_by_role("dialog")).to_contain_text(
            "Switch Pump off by hand? It is on. For its least on"
        )
        answer(page, {}, "Confirm")
        expect(page.locator("body")).to_contain_text("It stays on for its least on time of 15 min.")
        expect(loop).to_contain_text("Set by hand to off.")
        expect(loop.locator("td.figure")).to_have_text(["on", "on"])
        assert page.watch.errors == []
        page.goto("about:blank")
