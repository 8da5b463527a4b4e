"""The console in a real Chromium: a month of history, and many open pages."""

import math
import random
import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import twin
from benchmarks.measuring import Figure, Skipped
from benchmarks.serving import PLANT, metrics, service
from connectors.history import Point
from connectors.history.archive import Archive
from connectors.history.line_protocol import to_line
from twin.files.times import iso

SPEED = 150  # a tick every 2 s
MINUTES = 31 * 1440
PEAK = 3000.0  # of one minute in each sensor's month, and above all else
PAGES = 20
SIEGE = 60.0
VIEWS = ("overview", "trends", "overview", "control", "log")

# From the click until the frame after the one that shows the month.
_DRAW_MONTH = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const show = async (span) => {
    const began = performance.now();
    [...document.querySelectorAll("button")].find((one) => one.textContent === span).click();
    const busy = () => document.getElementById("panels").getAttribute("aria-busy") === "true";
    await new Promise((done) => setTimeout(done));
    while (busy()) await frame();
    await frame();
    await frame();
    return (performance.now() - began) / 1000;
  };
  await show("1 h");
  return show("1 month");
}"""
# The top of each drawn line of readings, read off the labels of its axis.
_TOPS = """() => [...document.querySelectorAll(".chart .line.reading")].map((line) => {
  const plot = line.ownerSVGElement;
  const ys = plot.querySelector(".grid").getAttribute("d").match(/(?<=M0 )[-.0-9]+/g).map(Number);
  const values = [...plot.parentNode.querySelectorAll("text.end")].map((one) => Number(one.textContent));
  return values[0] + ((line.getBBox().y - ys[0]) * (values[1] - values[0])) / (ys[1] - ys[0]);
})"""


def figures() -> Iterator[Figure]:
    if not find_spec("playwright"):
        raise Skipped("it needs the development tools: run make install")
    from tests.chromium import find_chromium, running_chromium
    from tests.influxd import running_influxd
    from tests.needs import ROOT

    if not find_chromium():
        raise Skipped("it needs Chromium: run scripts/install-chromium.sh")
    with running_chromium() as browser:
        with TemporaryDirectory() as folder:
            with closing(Archive(Path(folder), PLANT, keep_days={})) as archive:
                for points in _days():
                    archive.append(points)
            with service(SPEED, f"--data-dir={folder}") as url:
                yield from _month(browser, url, "SQLite")
                yield from _crowd(browser, url)
        if not (shutil.which("influxd") or (ROOT / ".tools/influxdb").exists()):
            raise Skipped("the rest needs InfluxDB: run scripts/install-influxdb.sh")
        with TemporaryDirectory() as folder, running_influxd(Path(folder) / "influxd") as server:
            for points in _days():
                server.write("\n".join(to_line(PLANT, point) for point in points))
            store = f"--set=history.influxdb={{url: '{server.url}', bucket: twin}}"
            with service(SPEED, store) as url:
                yield from _month(browser, url, "InfluxDB")


def _days() -> Iterator[list[Point]]:
    """A point a minute for every line that the SBR's trends show, with the fields that the service stores."""
    sensors = twin.load_plant(PLANT).file.sensors
    draw = random.Random(0)
    peaks = {name: draw.randrange(1440, MINUTES - 1440) for name in sensors}
    first = int(time.time() // 60) - MINUTES
    points = []
    for minute in range(MINUTES):
        at = (first + minute) * 60_000
        wave = 50 + 40 * math.sin(minute / 76)
        fields = {
            "quality": "good",
            "status": "Good",
            "refers_to": iso(at / 1000, "UTC"),
            "received": at / 1000,
        }
        points.append(Point("setpoint", "ethanol", at, wave, {"advised_amount": wave}))
        for name, block in sensors.items():
            value = PEAK if minute == peaks[name] else draw.gauss(wave, 2)
            points.append(Point("reading", name, at, value, fields))
            points.append(Point("estimate", block.measures.text, at, wave, {"sd": draw.uniform(1, 2)}))
        if minute % 1440 == 1439:
            yield points
            points = []


def _open(place: Any, url: str, view: str) -> Any:
    page = place.new_page()
    page.set_viewport_size({"width": 1440, "height": 900})
    page.goto(f"{url}/#{view}")
    page.wait_for_selector(".chart" if view == "trends" else ".card")
    return page


def _month(browser: Any, url: str, store: str) -> Iterator[Figure]:
    with closing(_open(browser, url, "trends")) as page:
        before = metrics(url)["process_cpu_seconds_total"]
        times = sorted(page.evaluate(_DRAW_MONTH) for _ in range(5))
        cpu = (metrics(url)["process_cpu_seconds_total"] - before) / 5
        tops = page.evaluate(_TOPS)
    yield Figure(f"{store}: a month of 17 one-minute series drawn, median of 5", times[2], "s", most=1)
    yield Figure("the service's CPU time meanwhile", cpu, "s")
    kept = sum(math.isclose(top, PEAK, rel_tol=0.01) for top in tops)
    yield Figure("one-minute peaks drawn at their height, of 8", kept, "", least=8)


def _crowd(browser: Any, url: str) -> Iterator[Figure]:
    """Each page has a context, and so connections, of its own. Those on trends show the month."""
    pages = [_open(browser, url, VIEWS[count % len(VIEWS)]) for count in range(PAGES)]
    for page in pages[1 :: len(VIEWS)]:
        page.get_by_role("button", name="1 month").click()
    before = metrics(url)
    pages[0].wait_for_timeout(1000 * SIEGE)
    grown = {name: value - before.get(name, 0) for name, value in metrics(url).items()}
    fresh = sum(not page.locator("#banner").text_content() for page in pages)
    for page in pages:
        page.close()
    yield Figure(f"pages that are live after {SIEGE:g} s", fresh, "", least=PAGES)
    yield Figure("ticks in that time, one due every 2 s", grown["ticks_total"], "", least=SIEGE / 2 - 1)
    yield Figure("late ticks", grown["late_ticks_total"], "", most=0)
    yield Figure(
        "mean time of a tick, by the clock",
        1000 * grown["tick_duration_seconds_sum"] / grown["ticks_total"],
        "ms",
    )
    yield Figure("the service's share of one core", 100 * grown["process_cpu_seconds_total"] / SIEGE, "%")
