"""An operator looks back at a night with an outage, and ahead into the forecast."""

import csv
import re
import time
from contextlib import ExitStack, closing
from datetime import datetime
from statistics import fmean
from urllib.parse import parse_qs
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from connectors.history import Point
from connectors.history.archive import Archive
from tests.live.in_process import EmulatedPlc, Operated
from tests.web.at_the_console import press, visit

PLANT = "sludge-liquor-sbr"
ZONE = "Asia/Kolkata"
SETS = ["forecast.members=4", "tracking.members=0", "forecast.horizon=12h", f"timezone={ZONE}"]
MINUTE = 60_000
NIGHT = (int(time.time()) // 3600 - 48) * 60 * MINUTE
LENGTH = 240  # minutes, as are all times of the night
TICKS = [minute for minute in range(0, LENGTH, 5) if not 60 < minute < 110]
BELOW = range(150, 180)
SPIKE = 200


def at(minute):
    return NIGHT + round(minute * MINUTE)


def wall(time_ms):
    return datetime.fromtimestamp(time_ms / 1000, ZoneInfo(ZONE)).strftime("%Y-%m-%dT%H:%M")


def nox(minute):
    return 0.0 if minute in BELOW else 300.0 if minute == SPIKE else 20 + minute / 5


def night():
    """The pump doses from before the outage until after it. Readings are a little older than their tick."""
    for minute in TICKS:
        quality = "below_detection" if minute in BELOW else "spike" if minute == SPIKE else "good"
        yield Point("reading", "nox", at(minute) - 2000 * bool(minute), nox(minute), {"quality": quality})
        yield Point("reading", "do", at(minute), 2.0, {"quality": "good"})
        yield Point("estimate", "reactor.NOx", at(minute), 25.0, {"sd": 1.0})
        yield Point("setpoint", "ethanol", at(minute), float(min(max(minute - 30, 0), 100)))
        yield Point("setpoint", "service:control", at(minute), 1.0)
    yield Point("reading", "cod", at(10), 900.0, {"quality": "good"})
    for minute, change, level in ((20, "raised", "warning"), (30, "cleared", "info")):
        fields = {"message": f"Alarm {change} (high): Foam.", "level": level, "id": "foam"}
        yield Point("event", "alarm", at(minute), 1.0, fields)


@pytest.fixture
def twin(tmp_path):
    with closing(Archive(tmp_path, PLANT, keep_days={})) as archive:
        archive.append(list(night()))
    with ExitStack() as stack:
        plc = EmulatedPlc(stack, PLANT, speed=20, sets=SETS)
        yield stack.enter_context(Operated(PLANT, tmp_path, plc.endpoint, SETS)).start()


def test_trends_show_only_what_is_known_and_keep_the_view(twin, page):
    page.goto(f"{twin.url}/#trends?chart=nox&chart=ethanol&chart=cod")
    give_from_and_to(page)
    see_the_outage(page)
    see_the_figures(page)
    download_the_night(page)
    draw_several_pens(page)
    look_ahead(page, twin)
    add_one_too_many(page, twin)
    assert page.watch.errors == []
    page.goto("about:blank")
    tap_on_a_phone(page.context.browser, twin)


def chart(page, name):
    return page.locator(f'.chart[data-key="{name}"]')


def asked(page):
    return parse_qs(page.url.partition("?")[2])


def settle(page):
    page.evaluate("() => new Promise((done) => setTimeout(done, 20))")  # after the redraw that is due
    expect(page.locator("#panels")).to_have_attribute("aria-busy", "false")


def place(page, name, share):
    """Of a share of the window, on the screen."""
    chart(page, name).evaluate("(one) => one.scrollIntoView({block: 'center'})")
    box = chart(page, name).locator(".paper").bounding_box()
    return box["x"] + box["width"] * share, box["y"] + box["height"] / 2


def reads(page, name, minute, text):
    page.mouse.move(*place(page, name, minute / LENGTH))
    expect(chart(page, name).locator(".values")).to_have_text(text)


def minutes_drawn(page, name, selector):
    """From when until when each unbroken line, or each bar, runs."""
    scale = LENGTH / float(chart(page, name).locator(".paper").get_attribute("width"))
    spans = []
    for one in chart(page, name).locator(selector).all():
        if path := one.get_attribute("d"):
            pieces = [re.findall(r"[MLH](-?[\d.]+)", f"M{piece}") for piece in path.split("M")[1:]]
            spans += [(float(piece[0]), float(piece[-1])) for piece in pieces]
        else:
            left = float(one.get_attribute("x"))
            spans.append((left, left + float(one.get_attribute("width"))))
    return [(round(left * scale), round(right * scale)) for left, right in spans]


def give_from_and_to(page):
    page.get_by_label("From", exact=True).fill(wall(at(LENGTH)))
    page.get_by_label("To", exact=True).fill(wall(at(0)))
    press(page, "Show")
    expect(page.locator("#notice")).to_contain_text("From must lie before To")
    page.get_by_label("From", exact=True).fill(wall(at(0)))
    page.get_by_label("To", exact=True).fill(wall(at(LENGTH)))
    press(page, "Show")
    page.reload()
    assert datetime.fromisoformat(asked(page)["from"][0]).timestamp() == NIGHT / 1000
    expect(page.get_by_label("To", exact=True)).to_have_value(wall(at(LENGTH)))
    expect(page.locator(".trend")).to_have_count(3)
    expect(page.locator(".latest")).to_have_count(0)


def see_the_outage(page):
    assert minutes_drawn(page, "nox", ".mark.outage") == [(65, 110)]
    assert minutes_drawn(page, "nox", ".mark.dose") == [(30, 60), (110, 130)]
    for name, kind in (("nox", "reading"), ("nox", "estimate"), ("ethanol", "active")):
        lines = minutes_drawn(page, name, f".line.{kind}")
        assert lines[0] == (0, 60) and lines[1][0] == 110 and lines[-1][1] == 235
    reads(page, "nox", 100, "no data")
    reads(page, "nox", 42, "estimate 25.0 reading 28.0")
    reads(page, "cod", 50, "reading 900 (40 min old)")
    reads(page, "nox", 162, "estimate 25.0 reading <1")
    assert [left for left, _ in minutes_drawn(page, "nox", ".sign.below")] == list(BELOW[::5])
    assert minutes_drawn(page, "Alarms, orders and notes", ".sign.high") == [(20, 20)]
    reads(page, "Alarms, orders and notes", 20, "Alarm raised (high): Foam.")


def see_the_figures(page):
    mean = fmean(nox(minute) or 0.5 for minute in TICKS if minute != SPIKE)
    summary = page.locator('.pen[data-key="nox"] .summary')
    expect(summary).to_have_text(re.compile(r"least\s<1 mean\s\S+ most\s67.0 g N/m³"))
    assert float(summary.locator(".mean").text_content()) == pytest.approx(mean, abs=0.1)


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    lines = download.value.path().read_text("utf-8-sig").splitlines()
    return download.value.suggested_filename, list(csv.DictReader(lines))


def download_the_night(page):
    name, rows = downloaded(page)
    first, last = (wall(at(minute)).replace("T", "-").replace(":", "") for minute in (0, LENGTH))
    assert name == f"{PLANT}_nox_ethanol_cod_{first}_to_{last}.csv"
    assert [row[f"Time ({ZONE})"] for row in rows] == [
        f"{wall(at(one))}:00".replace("T", " ") for one in TICKS
    ]
    readings = ["<1" if one in BELOW else "spike" if one == SPIKE else f"{nox(one):g}" for one in TICKS]
    assert [row["NOx, reading (g N/m³)"] for row in rows] == readings
    assert rows[-1]["Ethanol dose, in the PLC (L)"] == "100"


def draw_several_pens(page):
    press(page, "Add a pen to NOx")
    expect(page.get_by_role("combobox", name="Signal to draw here")).to_be_focused()
    page.keyboard.type("dissolved OX")
    page.get_by_role("option", name="Dissolved oxygen g O2/m³ · sensor").click()
    expect(chart(page, "nox do").locator(".line.reading")).to_have_count(2)
    assert asked(page)["chart"] == ["nox do", "ethanol", "cod"]
    page.mouse.move(*place(page, "nox do", 42 / LENGTH))
    expect(page.locator(".pen .values")).to_have_text(["reading 28.0", "reading 2.00"])
    expect(page.locator('.pen[data-key="do"]')).to_contain_text("right axis")
    press(page, "Zoom out")
    expect(page.get_by_label("From", exact=True)).to_have_value(wall(at(-LENGTH / 2)))
    page.go_back()
    page.go_back()
    expect(chart(page, "nox")).to_be_visible()
    expect(page.get_by_label("From", exact=True)).to_have_value(wall(at(0)))


def look_ahead(page, twin):
    twin.until(lambda state: state["forecast"]["time"])
    twin.done("notes", text="Cleaned the probe")
    twin.done("mode", mode="advise")
    press(page, "Now")
    press(page, "8 h")
    expect(chart(page, "nox").locator(".latest")).to_contain_text(re.compile(r"latest \d"))
    for kind in ("note", "order"):
        expect(page.locator(f"#markers .sign.{kind}")).to_be_attached()
    expect(page.locator("#markers td", has_text="probe")).to_have_text("olga noted: Cleaned the probe")
    stroke = "(line) => getComputedStyle(line).stroke.match(/\\d+/g).map(Number)"
    lines = (chart(page, "nox").locator(f".line.{kind}") for kind in ("reading", "estimate", "forecast"))
    reading, estimate, forecast = (line.evaluate(stroke) for line in lines)
    assert max(reading) < 60 and max(estimate) == estimate[1] > 120 and max(forecast) == forecast[2] > 120

    # The window has 8 h behind it and 4 h ahead, so this is from 1 h until 3 h ahead.
    settle(page)
    now = datetime.fromisoformat(twin.get("state")["time"]).timestamp()
    page.mouse.move(*place(page, "nox", 9 / 12))
    page.mouse.down()
    page.mouse.move(*place(page, "nox", 11 / 12))
    page.mouse.up()
    expect(page).to_have_url(re.compile("from="))
    ends = [datetime.fromisoformat(asked(page)[key][0]).timestamp() for key in ("from", "to")]
    assert [(end - now) / 3600 for end in ends] == pytest.approx([1, 3], abs=0.25)
    settle(page)
    reads(page, "nox", LENGTH / 2, re.compile(r"^\s*forecast [\d.]+ \(.*\)$"))
    before = forecast_between(twin, *ends)
    _, rows = downloaded(page)
    given = [float(row["NOx in Reactor, forecast (g N/m³)"]) for row in rows]
    # A new forecast may come meanwhile.
    assert given and pytest.approx(given) in (before, forecast_between(twin, *ends))


def forecast_between(twin, start, end):
    answer = twin.get("forecast?signal=reactor.NOx")
    pairs = zip(answer["times"], answer["bands"]["reactor.NOx"]["p50"], strict=True)
    return [value for one, value in pairs if start <= datetime.fromisoformat(one).timestamp() < end]


def add_one_too_many(page, twin):
    names = [name for name in twin.get("state")["estimates"] if name.startswith("reactor.")][:15]
    page.goto(f"{twin.url}/#trends?span=1h&chart=gone&chart=" + "&chart=".join(names))
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("gone")
    search = page.get_by_role("combobox", name="Add a signal")
    search.focus()
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    expect(page.get_by_role("option", selected=True)).to_contain_text("N₂O")
    assert asked(page)["chart"] == ["gone", *names]
    page.keyboard.press("Enter")
    expect(page.locator(".trend")).to_have_count(16)
    search.fill("ethanol dose")
    search.press("Enter")
    expect(page.locator("#notice")).to_contain_text("Ethanol dose is not added: 16 signals are the most")
    visit(page, "Log")
    visit(page, "Trends")
    assert asked(page)["chart"] == ["n2o", *names]
    press(page, "1 month")
    expect(page.locator(".summary")).to_have_count(0)
    press(page, "Add means and markers")
    expect(page.locator('.pen[data-key="n2o"] .summary')).to_be_visible()


def tap_on_a_phone(browser, twin):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with closing(browser.new_page(**phone, locale="de-DE", timezone_id="Europe/Berlin")) as page:
        page.goto(f"{twin.url}/#trends?from={wall(at(0))}&to={wall(at(LENGTH))}&chart=nox&chart=ethanol")
        for name, minute, text in (
            ("nox", 42.5, "estimate 25.0 reading 28.0"),
            ("ethanol", 142, "value 100"),
        ):
            page.touchscreen.tap(*place(page, name, minute / LENGTH))
            settle(page)
            values = chart(page, name).locator(".values")
            expect(values).to_have_text(text)
            assert values.evaluate("(one) => one.scrollWidth <= one.clientWidth")
        assert page.get_by_role("main").evaluate("(one) => one.scrollWidth") <= 390
