"""The console shows where each of several SBRs stands."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.web.at_the_console import status, visit

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"


@pytest.mark.slow
def test_each_sbr_has_its_own_phases_on_the_overview_and_in_the_trends(tmp_path, page):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=500)
        twin = stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint)).start(ticks=3)
        page.goto(f"{twin.url}/#token={twin.token}")
        for line, phase in (("Line A", "Aerate"), ("Line B", "Fill")):
            expect(status(page, f"{line}, cycle 1")).to_have_text(phase)
            steps = page.get_by_role("list", name=f"Phases of {line}")
            expect(steps.locator("[aria-current]")).to_have_text(phase)
        trends = visit(page, "Trends")
        expect(trends).to_contain_text("Phase of Line A")
        expect(trends).to_contain_text("Phase of Line B")
        page.goto("about:blank")
