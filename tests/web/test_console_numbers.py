"""Numbers as they are typed at the console in a real browser, and its questions about tenfold changes."""

import re
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.web.at_the_console import answer, press, visit

SMALL = ROOT / "tests/small_plants"
READINGS = {
    "0,25": 0.25,
    " 1,6 ": 1.6,
    "0,250": 0.25,
    "1234,567": 1234.567,
    "1.600": 1.6,
    "−,5": -0.5,
    "1e-3": 1e-3,
}
READINGS |= dict.fromkeys(
    ["1,600", "1.234,5", "1,234.5", "1,2,3", "1 600", "1'600", "2 kg", "0x10", "1e999", ""]
)
AMOUNTS = {"2,1 g/L": [2.1, "g/L"], "2e3mg/L": [2000, "mg/L"], "2e3": [2000, ""], "5 1/d": [5, "1/d"]}


@pytest.fixture
def twin(tmp_path):
    """On a plant in format 1 with no ranges."""
    shutil.copy(SMALL / "decay-model.yaml", tmp_path)
    text = re.sub(r", range: \[.*?\]", "", (SMALL / "guarded.yaml").read_text())
    (path := tmp_path / "plant.yaml").write_text(text.replace("format: 2", "format: 1"))
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, path, speed=20_000)
        sets = ["tracking={members: 8, horizons: [], lab: {tank.A: {noise: 5 %}}}"]
        yield stack.enter_context(Operated(path, tmp_path / "data", plc.endpoint, sets)).start()


def test_an_operator_types_numbers(twin, page):
    page.goto(f"{twin.url}/#token={twin.token}")
    visit(page, "Control")
    the_reader_takes_a_decimal_comma_and_refuses_what_is_ambiguous(page)
    a_comma_reaches_the_twin_as_a_decimal_mark(page, twin)
    a_tenfold_knob_is_questioned(page, twin)
    a_lab_result_is_questioned(page)
    a_tenfold_edit_is_questioned_and_can_be_confirmed_after_a_restart(page, twin)


def the_reader_takes_a_decimal_comma_and_refuses_what_is_ambiguous(page):
    script = """async ([reader, texts]) => {
        const module = await import(new URL("typed_numbers.js", document.querySelector("script[src]").src));
        return texts.map((text) => { try { return module[reader](text); } catch { return null; } });
    }"""
    assert dict(zip(READINGS, page.evaluate(script, ["readNumber", list(READINGS)]), strict=True)) == READINGS
    amounts = page.evaluate(script, ["readAmount", list(AMOUNTS)])
    assert [[one["number"], one["unit"]] for one in amounts] == list(AMOUNTS.values())


def a_comma_reaches_the_twin_as_a_decimal_mark(page, twin):
    dialog = page.get_by_role("dialog")
    press(page, "Change: Wanted dose")
    dialog.get_by_label("New value, in kg/d").press_sequentially("0,25")
    answer(page, {}, "Continue", "Confirm")
    assert twin.parameter("wanted") == (0.25, "kg/d")

    press(page, "Manual: Pump")
    for typed, refusal in (("1,600", "could be 1.6 or 1600"), ("16", "outside its range, 0 to 2 kg/d")):
        dialog.get_by_label("Value").fill(typed)
        press(dialog, "Continue")
        expect(dialog.get_by_role("alert")).to_contain_text(refusal)
    answer(page, {"Value": "1,6"}, "Continue", "Confirm")
    twin.until(lambda state: state["actuators"]["pump"]["value"] == pytest.approx(1.6))

    view = visit(page, "What-if")
    view.get_by_label("Which").select_option(label="Wanted dose")
    view.get_by_label(re.compile("^To, in kg/d")).fill("0,5")
    press(view, "Run what-if")
    expect(view).to_contain_text("Wanted dose: 0.25 kg/d → 0.5 kg/d")
    visit(page, "Control")


def a_tenfold_knob_is_questioned(page, twin):
    dialog = page.get_by_role("dialog")
    press(page, "Change: Largest step")
    dialog.get_by_label("New value").fill("0,1")
    press(dialog, "Continue")
    expect(dialog).to_contain_text(re.compile("Largest step: 1 kg/d → 0.1 kg/d.*tenfold"))
    assert twin.parameter("step") == (1, "kg/d")
    answer(page, {}, "Yes, change it")
    assert twin.parameter("step") == (0.1, "kg/d")


def a_lab_result_is_questioned(page):
    dialog = page.get_by_role("dialog")
    press(page, "Lab result")
    dialog.get_by_label("Result").fill("0,009")
    press(dialog, "Enter")
    expect(dialog.get_by_role("alert")).to_contain_text("Did you mean 0.009 g/L?")
    answer(page, {"Result": "0,009 g/L"}, "Enter")
    expect(page.locator("body")).to_contain_text("= 9 g/m")


def a_tenfold_edit_is_questioned_and_can_be_confirmed_after_a_restart(page, twin):
    words = "Largest dose: 2 kg/d → 30 kg/d"
    twin.edit("2 kg/d", "30000")
    view = visit(page, "Plant file")
    expect(view).to_contain_text(words)
    expect(view).not_to_contain_text("sound")
    page.goto(f"{twin.start().url}/#token={twin.token}")
    expect(visit(page, "Plant file")).to_contain_text("holds back")
    press(view, "Apply")
    expect(page.get_by_role("dialog")).to_contain_text(words)
    answer(page, {}, "Confirm")
    expect(view).to_contain_text("The file on disk is the one that runs")
    assert twin.parameter("most") == (30_000, "")
