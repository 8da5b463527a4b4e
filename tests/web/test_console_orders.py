"""The console in a real browser: orders, roles, the keyboard, and text that must stay text."""

import csv
import json
import re
import signal
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.chromium import DESKTOP, TABLET
from tests.needs import ROOT
from tests.web.at_the_console import VIEWS, answer, panel_of, press, row, status, visit
from twin.web.users import User, save_users

PLANTS = ROOT / "twin/library/plants"
MARKUP = """=1+1 <img src=x onerror="document.title='run'"> '"""
OPERATOR = '=<i>"Ann"</i>'
PASSWORD = "test-only-password"
ZONE = "Asia/Kolkata"


@pytest.fixture
def plant(site):
    text = (PLANTS / "whitewater-kidney.yaml").read_text()
    text = text.replace("Lower the nitrogen dose.", json.dumps(MARKUP)).replace("above: 2,", "above: 0.01,")
    text = text.replace("machine.S_S, preset:", f"machine.S_S, tag: {json.dumps(MARKUP)}, preset:")
    (path := site.folder / "plant.yaml").write_text(f"{text}timezone: {ZONE}\n")
    return path


@pytest.fixture
def demo(site, plant):
    users = {OPERATOR: User(role="operator"), "vic": User(role="viewer")}
    for user in users.values():
        user.set_password(PASSWORD)
    save_users(site.folder / "data", users)
    sets = ["http.port=0", "forecast.horizon=0", "opcua.resume_within=3s", "opcua.watchdog=20min"]
    return site.start("demo", plant, "--data-dir=data", *(f"--set={one}" for one in sets))


def test_an_operator_gives_orders(site, plant, demo, page):
    page.goto(demo.says(r"Serving on (\S+)")[1])
    plc = panel_of(site, demo, ["n_dose.Active"])
    a_viewer_changes_nothing(page)
    sign_in_by_keyboard(page)
    change_a_set_point_by_keyboard(page)
    dose_by_hand(page, plc)
    keep_the_logbook(page)
    shelve_an_alarm(page)
    change_the_plant_file(page, plant)
    download_a_trend(page)
    re_arm(page, demo)
    press(page, "Change mode")
    answer(page, {}, "Continue", "Confirm")
    expect(status(page, "Mode")).to_have_text("monitor")
    read_the_log(page)
    assert page.watch.errors == []


def keys(page, text):
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def tab_to(page, target):
    expect(target).to_be_enabled()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"the Tab key never reaches {target}")


def a_viewer_changes_nothing(page):
    press(page, "Sign in")
    answer(page, {"Name": "vic", "Password": PASSWORD}, "Sign in")
    view = visit(page, "Control")
    expect(view.get_by_role("button", name="Change: Ammonium set point")).to_be_disabled()
    expect(view.locator("button:enabled")).to_have_count(0)
    press(page, "Sign out")


def sign_in_by_keyboard(page):
    page.get_by_role("button", name="Sign in").press("Enter")
    keys(page, f"{OPERATOR}\t{PASSWORD}\n")
    expect(page.get_by_role("banner")).to_contain_text(f"{OPERATOR} · operator")


def change_a_set_point_by_keyboard(page):
    change = page.get_by_role("button", name="Change: Ammonium set point")
    tab_to(page, change)
    clock = status(page, "Plant time")
    expect(clock).not_to_have_text(clock.inner_text())
    expect(change).to_be_focused()  # though the page has been drawn anew
    keys(page, "\n0.25\n")
    expect(page.get_by_role("dialog")).to_contain_text("from 0.2 g N/m³ to 0.25 g N/m³?")
    expect(page.get_by_role("button", name="Cancel")).to_be_focused()
    keys(page, "\t\n")
    expect(row(page, "Set points", "N_ref")).to_contain_text("0.25 g N/m³")
    expect(change).to_be_focused()


def dose_by_hand(page, plc):
    press(page, "Manual: Nitrogen dose")
    answer(page, {"Value": "55"}, "Continue", "Confirm")
    plc.until(lambda tags: tags["n_dose.Active"] == pytest.approx(55))
    expect(row(page, "Loops", "n_dose").locator("td").nth(2)).to_have_text("55.0 kg N/d")
    press(page, "Automatic: Nitrogen dose")
    answer(page, {}, "Confirm")


def keep_the_logbook(page):
    press(page, "Maintenance: Phosphate after reactor 1")
    answer(page, {}, "Confirm")
    expect(row(page, "Sensors", "po4_1")).to_contain_text("● maintenance")
    press(page, "Announce a stop")
    answer(
        page,
        {"Begins": f"{datetime.now(ZoneInfo(ZONE)).year + 2}-03-01T08:00", "Lasts": "2"},
        "Continue",
        "Confirm",
    )
    expect(row(page, "Production stop", "pause")).to_contain_text("pauses Nitrogen dose, Phosphorus dose")
    press(page, "Change: the stop")
    answer(page, {"Lasts": "4"}, "Continue", "Confirm")
    expect(row(page, "Production stop", "pause")).to_contain_text("-03-08 08:00")
    press(page, "Call off: the stop")
    answer(page, {}, "Confirm")
    expect(page.get_by_role("region", name="Production stop")).to_have_count(0)
    expect(row(page, "Overrides", "maintenance.po4_1")).to_contain_text(OPERATOR)
    press(page, "Undo: Phosphate after reactor 1")
    answer(page, {}, "Confirm")
    expect(row(page, "Overrides", "maintenance.po4_1")).to_have_count(0)
    press(page, "Write a note")
    answer(page, {"Note": MARKUP}, "Save")


def shelve_an_alarm(page):
    view = visit(page, "Alarms")
    expect(row(view, "Alarms", "limit.ammonium")).to_contain_text(MARKUP)
    press(row(view, "Alarms", "limit.ammonium"), re.compile("^Shelve: "))
    page.get_by_role("dialog").get_by_label("For").select_option("7 d")
    answer(page, {"Reason": MARKUP}, "Shelve")
    press(row(view, "Shelved", "limit.ammonium"), re.compile("^Unshelve: "))
    expect(row(view, "Alarms", "limit.ammonium")).to_be_visible()


def change_the_plant_file(page, plant):
    text = plant.read_text()
    view = visit(page, "Plant file")
    expect(view).to_contain_text("The file on disk is the one that runs")
    first = view.locator("code").first.inner_text()
    plant.write_text(text.replace("machine.S_S, tag:", "machine.S_S, noise: 1, tag:"))
    press(view, "Compare again")
    expect(view.get_by_role("alert")).to_contain_text("needs a restart")
    expect(view.locator("ins").last).to_contain_text(json.dumps(MARKUP))
    expect(view.get_by_role("button", name="Apply")).to_have_count(0)
    plant.write_text(text.replace("value: 0.05 g P", "value: 0.06 g P"))
    press(view, "Compare again")
    press(view, "Apply")
    answer(page, {}, "Confirm")
    expect(row(visit(page, "Control"), "Set points", "P_ref")).to_contain_text("0.06")
    press(visit(page, "Plant file"), "Roll back")
    expect(page.get_by_role("dialog")).to_contain_text(f"Run version {first} in place of")
    expect(page.get_by_role("dialog").locator("ins").last).to_contain_text("value: 0.05 g P")
    answer(page, {}, "Confirm")
    expect(view.locator("code").first).to_have_text(first)


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def download_a_trend(page):
    chart = visit(page, "Trends").locator('.chart[data-key="cod"]')
    tab_to(page, chart.get_by_role("img", name="Whitewater COD over time"))
    page.keyboard.press("ArrowRight")
    expect(chart.locator("figcaption")).to_contain_text(re.compile(r"\d\d:\d\d"))
    rows = downloaded(page)
    assert any(heading.startswith("Whitewater COD, reading (") for heading in rows[0])
    active = [cell for one in rows for heading, cell in one.items() if "in the PLC" in heading and cell]
    assert pytest.approx(55) in map(float, active)
    assert rows[0]["Hours from UTC"] == "5.5"


def re_arm(page, demo):
    visit(page, "Control")
    demo.until(lambda state: state["writing"])
    demo.process.send_signal(signal.SIGSTOP)
    expect(page.locator("#banner")).to_contain_text("No connection")  # takes longer than resume_within
    demo.process.send_signal(signal.SIGCONT)
    expect(status(page, "Twin writes")).to_contain_text("disarmed")
    press(page, "Re-arm")
    answer(page, {}, "Confirm")
    expect(status(page, "Twin writes")).to_have_text("Yes")


def read_the_log(page):
    view = visit(page, "Log")
    press(view, "1 month")
    note = view.get_by_role("row").filter(has_text=f"{OPERATOR} noted: {MARKUP}")
    expect(view).to_contain_text(re.compile(r"a stop of 2 d from \d+-03-01T08:00:00\+05:30"))
    shown = note.locator("time").inner_text()
    assert page.locator("img, i").count() == 0 and page.title() != "run"
    fields = {one["time"]: json.loads(one["fields"]) for one in downloaded(page)}
    (time,) = (time for time, one in fields.items() if one["message"] == f"{OPERATOR} noted: {MARKUP}")
    assert time[:19] == shown.replace(" ", "T") and fields[time]["by"] == OPERATOR


@pytest.mark.slow
def test_a_plant_that_asks_for_sign_in_shows_a_stranger_nothing(site, page):
    user = User(role="viewer")
    user.set_password(PASSWORD)
    save_users(site.folder / "data", {"vic": user})
    demo = site.start("demo", "--data-dir=data", "--set=http.port=0", "--set=http.sign_in=true")
    page.goto(demo.says(r"Serving on (\S+)")[1])
    press(page.get_by_role("main"), "Sign in")
    assert "sludge" not in page.content() and page.watch.errors == []
    keys(page, "vic\twrong\n")
    expect(page.get_by_role("dialog")).to_contain_text("is not known")
    answer(page, {"Password": PASSWORD}, "Sign in")
    expect(page.get_by_role("group", name="Flowsheet")).to_be_visible()
    press(page, "Sign out")
    expect(page.get_by_role("main")).to_contain_text("asks you to sign in")


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.stem for path in PLANTS.glob("*.yaml")))
def test_every_view_of_every_bundled_plant_fits_the_screen(site, page, name):
    demo = site.start("demo", name, "--set=http.port=0")
    page.goto(demo.says(r"as an operator: (\S+)")[1])
    nodes = json.loads(demo.get("/api/v1/plant")[1])["nodes"]
    expect(page.locator(".flowsheet .name")).to_have_text([node["label"] for node in nodes.values()])
    for size in (DESKTOP, TABLET):
        page.set_viewport_size(size)
        for view in VIEWS:
            expect(visit(page, view).locator(".card").first).to_be_visible()
            expect(page.locator('[aria-busy="true"]')).to_have_count(0)
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), view
    assert page.watch.errors == []
