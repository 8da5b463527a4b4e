"""Loops shows the dose that this cycle really gets, and lets an operator abort it."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.processes import eventually
from tests.web.at_the_console import answer, press, row, visit

PLANT = ROOT / "tests" / "small_plants" / "short_sbr.yaml"


@pytest.mark.slow
def test_a_manual_dose_shows_after_the_return_to_automatic_and_can_be_aborted(site, tmp_path, page):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=1000)
        panel = site.panel(plc.endpoint, ["Drill.reactor.hold"])
        twin = stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint)).start()
        twin.done("manual", name="pump", value="4 L")
        cycle = twin.until(lambda state: state["actuators"]["pump"]["dose"]["source"] == "manual")["cycle"]
        panel.drill("reactor.hold", 1)
        twin.done("manual", name="pump", value=None)

        page.goto(f"{twin.url}/#token={twin.token}")
        loop = row(visit(page, "Control"), "Loops", "pump")
        expect(loop).to_contain_text("Manual dose")
        expect(loop).to_contain_text(f"has latched a dose of 4 L, set by hand, for cycle {cycle}.")
        press(loop, re.compile("Abort dose"))
        answer(page, {}, "Confirm")
        expect(loop).to_contain_text("Aborted")
        assert eventually(lambda: plc.written("pump.abort"))[0] == cycle
        page.goto("about:blank")
