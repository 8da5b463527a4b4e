"""An operator's shift in a real browser, against the running demo."""

import re
import signal
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.processes import eventually
from tests.web.at_the_console import answer, panel_of, press, row, status, visit

# A plan is begun early in the cycle and with little search, so that it waits for a good while.
SCHEDULER = {
    "approval": "true",
    "at": "anoxic",
    "members": 1,
    "candidates": 8,
    "rounds": 2,
    "max_saving": 0.99,
}
SETS = [*(f"--set=scheduler.{key}={value}" for key, value in SCHEDULER.items()), "--set=forecast.members=8"]
SETS += ["--set=tracking.members=16", "--set=tracking.horizons=[1h]"]
TAGS = ["ethanol.Delivered", "Drill.nox.failed", "Drill.reactor.hold"]


def start_demo(site, port=0):
    return site.start("demo", "--scenario=scheduled", "--speed=4800", *SETS, f"--set=http.port={port}")


def test_an_operators_shift(site, page):
    demo = start_demo(site)
    link = demo.says(r"as an operator: (\S+)")[1]
    plc = panel_of(site, demo, TAGS)
    sign_in_by_link(page, link)
    approve_a_plan(page, demo, plc)
    see_values_move(page)
    ask_why(page)
    run_a_what_if(page)
    enter_a_lab_result(page)
    lose_a_sensor(page, plc)
    lose_the_service_silently(page, demo)
    assert page.watch.errors == []
    lose_the_service_for_good(page, demo, lambda: start_demo(site, urlsplit(link).port))
    # The browser itself reports each connection that fails.
    assert [error for error in page.watch.errors if "net::ERR_" not in error] == []
    assert page.watch.hosts == {urlsplit(link).netloc}


def sign_in_by_link(page, link):
    page.goto(link)
    expect(page.get_by_role("banner")).to_contain_text("demo · operator")
    assert "token" not in page.url


def see_values_move(page):
    reading = visit(page, "Overview").locator('.flowsheet [data-key="nox"] .value')
    expect(reading).to_have_text(re.compile(r"\d g N/m³"))
    expect(reading).not_to_have_text(reading.text_content())
    expect(status(page, "Mode")).to_have_text("control")
    expect(status(page, "PLC heartbeat")).to_have_text("Beating")
    for kind in ("reading", "estimate", "forecast"):
        expect(page.locator(f'.chart[data-key="nox"] .line.{kind}')).to_have_attribute(
            "d", re.compile("L.*L")
        )


def approve_a_plan(page, demo, plc):
    loop = row(visit(page, "Control"), "Loops", "ethanol")
    expect(loop).to_contain_text("The PLC's recipe")
    plan = eventually(lambda: accepted(page, demo), "a plan accepted in time")
    litres = plan["values"]["ethanol_dose_cod"]["value"] / 1.46
    assert litres != pytest.approx(230 / 1.46, rel=1e-3), "the plan must differ from the PLC's recipe"
    plc.until(lambda tags: tags["ethanol.Delivered"] == pytest.approx(litres, rel=1e-4))
    plc.drill("reactor.hold", True)  # or the next cycle would clear the count
    expect(loop.locator("td").nth(2).locator("b")).to_have_text(f"{litres:#.3g}".rstrip("."))
    expect(loop).not_to_contain_text(re.compile(rf"Next cycle: Plan {plan['id']}\b"))  # it ends with this one
    plc.drill("reactor.hold", False)


def accepted(page, demo):
    """A busy machine may be too slow for a plan. Another follows in each cycle."""
    expect(page.get_by_role("link", name="Waits for approval")).to_be_visible()
    press(page, re.compile("^Accept"))
    plan = demo.state()["plan"]
    dialog = page.get_by_role("dialog")
    with page.expect_response("**/api/v1/plan") as sent:
        press(dialog, "Confirm")
    if sent.value.ok:
        return plan
    press(dialog, "Cancel")
    page.watch.errors[:] = [error for error in page.watch.errors if "422" not in error]
    return None


def ask_why(page):
    press(visit(page, "Control").get_by_role("region", name="Past doses"), re.compile("^Why"))
    for text in (
        re.compile(r"Ethanol dose, amount.*confirmed"),
        re.compile(r"NOx: [\d.]+ g N/m³"),
        re.compile(r"The twin sent [\d.]+ L as Ethanol dose.*because of plan \d+, which demo accepted"),
        "if planned else raw",
        "0 L to 240 L",
    ):
        expect(page.get_by_role("dialog")).to_contain_text(text)
    answer(page, {}, "Close")


def run_a_what_if(page):
    view = visit(page, "What-if")
    view.get_by_label("What changes").select_option("scale")
    view.get_by_label("Which").select_option("load_factor")
    press(view, "Run what-if")
    expect(view).to_contain_text("Nitrogen load factor +20 %")
    curves = view.locator('.chart[data-key="reactor.S_NH"]')
    assert curves.locator(".line.changed").get_attribute("d") != curves.locator(
        ".line.baseline"
    ).get_attribute("d")


def enter_a_lab_result(page):
    press(visit(page, "Control"), "Lab result")
    answer(page, {"Result": "2400"}, "Enter")
    expect(visit(page, "Log")).to_contain_text("demo entered TSS in Reactor = 2400")
    expect(page.get_by_role("main")).to_contain_text("demo approved plan")


def lose_a_sensor(page, plc):
    plc.drill("nox.failed", True)
    tag = visit(page, "Overview").locator('.flowsheet [data-key="nox"]')
    expect(tag.locator(".value")).to_have_text("failure")
    expect(tag).to_contain_text("◆")
    alarm = row(visit(page, "Alarms"), "Alarms", "sensor.nox")
    expect(alarm).to_contain_text("Active, not acknowledged")
    press(alarm, re.compile("^Acknowledge: NOx"))
    expect(alarm).to_contain_text("acknowledged by demo")
    expect(visit(page, "Trends").locator('.chart[data-key="nox"] .mark.quality').first).to_be_attached()


def lose_the_service_silently(page, demo):
    """As when a cable is cut: nothing is refused, and nothing comes."""
    view = visit(page, "Control")
    demo.process.send_signal(signal.SIGSTOP)
    expect(page.get_by_role("alert").first).to_have_text("▲ No connection to the service")
    expect(status(page, "PLC heartbeat")).to_have_text("Unknown")
    expect(view.get_by_role("button", name="Change mode")).to_be_disabled()
    assert page.title().startswith("No connection")
    demo.process.send_signal(signal.SIGCONT)
    expect(status(page, "PLC heartbeat")).to_have_text("Beating")
    expect(page.locator("#banner")).to_be_empty()


def lose_the_service_for_good(page, demo, restart):
    demo.close()
    expect(page.locator("#banner")).to_contain_text("No connection to the service")
    restart()
    expect(status(page, "PLC heartbeat")).to_have_text("Beating")
    expect(page.get_by_role("banner")).to_contain_text("Read only")
