"""The overview says how the plant stands, and says nothing that is not known."""

import json
import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.processes import Panel, eventually
from tests.web.at_the_console import row, status
from twin.files.library import bundled

SBR = "sludge-liquor-sbr"
LIGHT = ["--set=http.port=0", "--set=forecast.members=4"]
# Texts under 9.5 px, and boxes of the flowsheet that overlap or leave the screen.
FLAWS = """() => {
  const sheet = document.querySelector(".flowsheet");
  const scale = sheet.getBoundingClientRect().width / sheet.viewBox.baseVal.width;
  const small = [...sheet.querySelectorAll("text:not(.unit)")]
    .filter((one) => scale * parseFloat(getComputedStyle(one).fontSize) < 9.5)
    .map((one) => one.textContent);
  const boxes = [...sheet.querySelectorAll(".tag > rect, .name, .note")]
    .map((one) => [one.closest("[data-key]").dataset.key, one.getBoundingClientRect()]);
  const meet = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  const overlaps = boxes.flatMap(([name, box], at) =>
    boxes.slice(0, at).filter(([, other]) => meet(box, other)).map(([other]) => `${name} on ${other}`));
  const outside = boxes.filter(([, box]) => box.left < 0 || box.right > innerWidth).map(([name]) => name);
  return [...small, ...overlaps, ...outside];
}"""


def tag(page, name):
    return page.locator(f'.tag[data-key="{name}"]')


def node(page, name):
    return page.locator(f'.flowsheet > g[data-key="{name}"]')


def figure(text):
    return float(re.search(r"-?[\d.]+", text.replace("\N{MINUS SIGN}", "-").replace("\u202f", ""))[0])


def open_demo(site, page, *arguments):
    demo = site.start("demo", *arguments, *LIGHT)
    page.goto(demo.says(r"as an operator: (\S+)")[1])
    expect(page.get_by_role("group", name="Flowsheet")).to_be_visible()
    return demo


@pytest.mark.slow
def test_the_demo_opens_on_two_days_in_which_the_twin_has_helped(site, page):
    demo = open_demo(site, page, "--history=2d", "--speed=1", "--set=tracking.horizons=[]")
    state = demo.until(lambda state: state["against_recipe"] and state["cycle"] == 7)
    assert state["emulated"]
    expect(status(page, "Source")).to_have_text("Emulated plant")

    window = "from=2020-01-01T00:00:00Z&to=2100-01-01T00:00:00Z"
    n2o = json.loads(demo.get(f"/api/v1/trend?{window}&series=reading:n2o")[1])["series"]["reading:n2o"]
    assert "over_range" not in n2o["quality"]
    doses = [float(text) for text in re.findall(r"Cycle [1-6]: sent ([\d.]+) L of Ethanol dose", demo.log)]
    assert len(doses) == 6
    assert max(doses) < 0.95 * 350 / 1.46

    # The copy has had the recipe's 230 kg of COD in each of six cycles, and the plant what was sent.
    totals = state["against_recipe"]["totals"]
    assert totals["ethanol_cod_kg"]["recipe"] == pytest.approx(6 * 230, rel=1e-3)
    assert totals["ethanol_litres"]["twin"] == pytest.approx(sum(doses), rel=1e-3)
    saved = totals["cost"]["recipe"] - totals["cost"]["twin"]
    assert saved > 0.1 * totals["cost"]["recipe"]
    shown = row(page, "Against the PLC's recipe", "cost").locator("b")
    assert figure(shown.inner_text()) == pytest.approx(-saved, abs=0.5)
    expect(page.get_by_role("region", name="Against the PLC's recipe")).to_contain_text("modelled")

    ethanol = page.locator('#leading [data-key="ethanol_litres"]')
    expect(ethanol).to_contain_text(re.compile("last cycle measured.*the cycle before"))
    emission = page.locator('#leading [data-key="n2o_percent"]')
    expect(emission).to_contain_text("last cycle modelled")
    factors = [float(text) for text in re.findall(r"emission factor = ([\d.]+) %", demo.log)]
    last, before = map(figure, emission.locator("b").all_inner_texts())
    assert [before, last] == pytest.approx(factors[-2:], abs=0.006)
    expect(tag(page, "cod").locator(".remark")).to_have_text("24 h old")
    assert page.watch.errors == []


@pytest.mark.slow
def test_a_dose_a_phase_a_failed_probe_and_a_lost_plc_are_shown_as_they_are(tmp_path, page):
    sets = ["recipe_start=0", "recipe_duration=2"]
    with ExitStack() as stack, ExitStack() as plant:
        plc = EmulatedPlc(plant, SBR, speed=200, sets=sets, lockstep=False)
        twin = stack.enter_context(Operated(SBR, tmp_path / "data", plc.endpoint, sets)).start(mode="advise")
        page.goto(f"{twin.url}/#token={twin.token}")
        expect(status(page, "Twin writes")).to_have_text("No, it only advises")
        twin.until(lambda state: state["actuators"]["ethanol"]["dosing"])
        expect(tag(page, "ethanol").locator(".remark")).to_have_text("dosing, to 158 L (recipe)")

        before = twin.get("state")["sbrs"]["reactor"]["elapsed_s"]
        left = re.fullmatch(r"(?:(\d) h )?(?:(\d+) min )?left", page.locator(".left").inner_text())
        minutes = 60 * int(left[1] or 0) + int(left[2] or 0)
        assert minutes == pytest.approx(120 - before / 60, abs=11)  # the page may be two ticks behind

        panel = Panel(plc.endpoint, ["Drill.nox.failed"])
        panel.drill("nox.failed", True)
        panel.close()
        expect(tag(page, "nox").locator(".value")).to_have_text("failure")
        estimate = figure(tag(page, "nox").locator(".remark").text_content())
        assert estimate == pytest.approx(twin.get("state")["estimates"]["reactor.NOx"]["value"], rel=0.05)
        plant.close()
        state = twin.until(lambda state: not state["connected"])
        expect(status(page, "PLC heartbeat")).to_contain_text("No link")
        expect(status(page, "Permit")).to_have_text("Unknown")
        expect(status(page, "Cycle")).to_have_text("Unknown")
        expect(page.locator(".sequence [aria-current], .tag.dosing")).to_have_count(0)
        expect(page.locator(".left")).to_be_empty()
        assert state["emulated"]
        assert page.watch.errors == []
        page.goto("about:blank")


def check_sewer(page, demo):
    state = demo.until(lambda state: any(alarm["id"] == "forecast.nitrate" for alarm in state["alarms"]))
    assert state["forecast"]["limits"]["nitrate"]["probability"] >= 0.5
    expect(page.locator('tr[data-key="nitrate"] .flag')).to_be_visible()
    expect(node(page, "pipe").locator(".carrier")).to_have_count(0)
    expect(tag(page, "sump.running").locator(".value")).to_have_text(re.compile("running|stopped"))
    expect(tag(page, "sump.volume")).to_contain_text("m³")


def check_bsm1(page, demo):
    expect(node(page, "tank2").locator('.drive[data-key="NO3"]')).to_be_visible()
    expect(node(page, "tank5").locator('.drive[data-key="DO"]')).to_be_visible()
    bottom = figure(tag(page, "settler.layer10.TSS").locator(".value").text_content())
    assert bottom == pytest.approx(demo.state()["estimates"]["settler.layer10.TSS"]["value"], rel=0.05)


def check_kidney(page, demo):
    expect(page.locator(".flowsheet .note", has_text="Water leaving")).to_be_visible()


def check_twin_sbrs(page, demo):
    expect(page.locator(".left", has_text="ends on a reading").first).to_be_visible()


CHECKS = {
    "pressure-sewer": check_sewer,
    "bsm1": check_bsm1,
    "whitewater-kidney": check_kidney,
    "twin-sbrs": check_twin_sbrs,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled("plants"))
def test_a_bundled_flowsheet_is_true_to_its_plant_and_legible_at_each_width(site, page, name):
    # In so slow a main, not even the largest dose lasts to the outlet.
    demo = open_demo(site, page, name, *["--set=mean_inflow=6"] * (name == "pressure-sewer"))
    if name in CHECKS:
        CHECKS[name](page, demo)
    for width in (1440, 768, 390):
        page.set_viewport_size({"width": width, "height": 900})
        eventually(lambda: page.evaluate("() => sheet.scrollWidth <= sheet.clientWidth"))
        assert page.evaluate(FLAWS) == [], width
    assert page.watch.errors == []


def test_a_history_that_is_no_span_or_too_long_is_refused(run_twin):
    assert "--history:" in run_twin("demo", "--history=soon").err
    assert "--history: must be at most 30 d" in run_twin("demo", "--history=1000d").err


def test_a_main_result_that_is_no_kpi_is_pointed_out(run_twin):
    ran = run_twin("check", SBR, "--set=console.results=[costs]")
    assert 'there is no KPI "costs", so the overview leaves it out. Did you mean "cost"?' in ran.err + ran.out
