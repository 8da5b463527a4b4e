"""Whoever is on call judges a plan, asks why, and sees to an alarm, on a phone with a decimal comma."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.chromium import PHONE
from tests.live.in_process import EmulatedPlc, Operated
from tests.needs import ROOT
from tests.processes import PATIENCE, eventually
from tests.web.accessibility import serious_faults
from tests.web.at_the_console import answer, press, row, visit

PLANT = ROOT / "tests" / "small_plants" / "dosed.yaml"
SETS = [
    "scheduler={every: 10 d, lead: 3 d, horizon: 10 d, vary: {planned_dose: [0, 1500]}, minimize: cost, "
    "limits: {left: {at_least: 8}}, candidates: 8, rounds: 1, approval: true, max_saving: 1}",
    "parameters.level=10 g/m3",
    "signals={gauge: {value: level, unit: g/m3}}",
    "console.knobs=[level]",
    "alarms={full: {signal: gauge, above: 2, deadband: 1, priority: high, advice: Look at the tank.}}",
]
COUNT_TONES = """{
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (...when) { tones++; start.apply(this, when); };
}"""
CUT_OFF = """[...document.querySelectorAll("button, nav a, td, .message")].filter((one) => {
  const { left, right, width } = one.getBoundingClientRect();
  return width > 1 && !one.matches(".skip, thead *") && (left < 0 || right > innerWidth);
}).map((one) => one.textContent)"""


@pytest.fixture
def plant(tmp_path):
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=15_000, sets=SETS)
        yield plc, stack.enter_context(Operated(PLANT, tmp_path / "data", plc.endpoint, SETS))


def test_a_plan_an_alarm_and_repeated_orders_on_a_phone(plant, page):
    plc, twin = plant
    phone = page.context.browser.new_page(viewport=PHONE, locale="de-DE", has_touch=True)
    phone.set_default_timeout(1000 * PATIENCE)
    phone.add_init_script(COUNT_TONES)
    twin.start()
    phone.goto(f"{twin.url}/#token={twin.token}")
    plan = judge_a_plan(phone, twin)
    hear_and_acknowledge_an_alarm(phone, twin)
    see_it_into_the_deadband_and_clear_on_the_shelf(phone, twin)
    repeat_orders(twin)
    ask_why(phone, twin, plc, plan)
    for view in ("Control", "Alarms", "Log", "Plant file"):
        expect(visit(phone, view).locator(".card").first).to_be_visible()
        expect(phone.locator('[aria-busy="true"]')).to_have_count(0)
        assert phone.evaluate(CUT_OFF) == [], view
    lose_the_session(phone, twin)
    assert serious_faults(phone) == []
    phone.close()


def audit(twin):
    return [point["message"] for point in twin.get("history?measurement=event&signal=audit")["points"]]


def judge_a_plan(page, twin):
    plan = twin.until(lambda state: (state["plan"] or {}).get("status") == "waiting")["plan"]
    card = visit(page, "Control").get_by_role("region", name="Plan", exact=True)
    pump = plan["gives"]["pump"]
    assert (pump["recipe"], pump["ordinary"], pump["unit"]) == (pytest.approx(900), pytest.approx(700), "g/d")
    assert (plan["expects"]["cost"]["recipe"], plan["expects"]["cost"]["ordinary"]) == pytest.approx(
        (9000, 7000)
    )
    assert "with the PLC's own recipe in brackets" in plan["text"] and "g/d (900 g/d)" in plan["text"]
    expect(card.get_by_role("columnheader", name="If rejected: the PLC's recipe")).to_be_visible()
    expect(card.locator('tr[data-key="gives pump"] td').last).to_have_text("900")
    press(card, re.compile("^Accept"))
    expect(page.get_by_role("dialog")).to_contain_text(f"Pump: {pump['plan']:.0f} g/d, in place of 900 g/d")
    answer(page, {}, "Confirm")
    expect(card).to_contain_text("Accepted by olga")
    return plan


def hear_and_acknowledge_an_alarm(page, twin):
    view = visit(page, "Alarms")
    message = page.locator("#alarm-line .message")
    expect(message).to_have_text("Gauge is 10 g/m3, above its limit of 2 g/m3.")
    assert message.evaluate("one => one.scrollHeight <= one.clientHeight && one.clientWidth > 300")
    assert page.evaluate("tones") == 0
    press(view, "Alarm sound: off")
    page.wait_for_function("() => tones >= 4")  # one to try it, and three for a high alarm
    page.locator("#alarm-line").get_by_role("button", name="Acknowledge").dblclick()
    expect(row(view, "Alarms", "limit.full")).to_contain_text("acknowledged by olga")
    assert sum("acknowledged" in entry for entry in audit(twin)) == 1
    press(view, "Alarm sound: on")


def see_it_into_the_deadband_and_clear_on_the_shelf(page, twin):
    press(visit(page, "Control"), "Change: Level")
    answer(page, {"New value": "1,52"}, "Continue", "Confirm")
    view = visit(page, "Alarms")
    expect(row(view, "Alarms", "limit.full")).to_contain_text(
        "is 1.52 g/m3. It was above its limit of 2 g/m3, and the alarm clears at 1 g/m3."
    )
    press(row(view, "Alarms", "limit.full"), re.compile("^Shelve: "))
    page.get_by_role("dialog").get_by_label("For").select_option("7 d")
    answer(page, {"Reason": "known"}, "Shelve")
    shelved = row(view, "Shelved", "limit.full")
    expect(shelved).to_contain_text("Still active")
    twin.done("parameters", name="level", value=0.5)
    expect(shelved).to_contain_text("Cleared")
    press(shelved, re.compile("^Unshelve: "))
    expect(shelved).to_have_count(0)
    assert audit(twin)[-1].startswith("olga took an alarm, which has cleared, off the shelf")


def repeat_orders(twin):
    for route, body in (
        ("parameters", {"name": "level", "value": 10}),
        ("parameters", {"name": "level", "value": None}),
        ("maintenance", {"name": "probe", "on": True}),
        ("maintenance", {"name": "probe", "on": False}),
        ("manual", {"name": "pump", "value": "650 g/d"}),
        ("manual", {"name": "pump", "value": None}),
        ("mode", {"mode": "control"}),
        ("rearm", {}),
    ):
        twin.done(route, **body)
        entries = audit(twin)
        assert twin.done(route, **body).startswith("Nothing changes. "), route
        assert audit(twin) == entries
    assert not [entry for entry in entries if re.search(r"from (.+) to \1\.", entry)]


def ask_why(page, twin, plc, plan):
    planned = plan["values"]["planned_dose"]["value"]
    eventually(lambda: plc.written("pump.request")[-1] == pytest.approx(planned))
    twin.after_ticks(2)
    view = visit(page, "Log")
    press(view, "Writes")
    press(
        view.get_by_role("row").filter(has_text=f"{planned:.0f} g/d").filter(has_text="confirmed"),
        re.compile("^Why"),
    )
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("p").first).to_have_text(
        f"The twin sent {planned:.0f} g/d as Pump, because of plan {plan['id']}, which olga accepted."
    )
    expect(dialog.locator('tr[data-key="dose"] td').last).to_have_text(f"plan {plan['id']}")
    assert page.evaluate(CUT_OFF) == []
    answer(page, {}, "Close")
    press(view, "Changes")


def lose_the_session(page, twin):
    press(visit(page, "Control"), "Write a note")
    page.context.clear_cookies()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Note").fill("too late")
    press(dialog, "Save")
    expect(dialog.get_by_role("alert")).to_contain_text("Your session has ended")
    assert not [entry for entry in audit(twin) if "too late" in entry]
