"""The console shows labels, and each number in the unit that its author wrote."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.web.at_the_console import answer, press, row, visit
from twin import library

OWN_UNITS = Path(__file__).parents[1] / "small_plants" / "own-units.yaml"
BUNDLED = sorted(path.stem for path in (Path(library.__path__[0]) / "plants").glob("*.yaml"))
IN_EVERY_RUN = "sludge-liquor-sbr"

# A tooltip and a formula may give the name in the plant file.
TEXTS = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const texts = [...document.querySelectorAll("[aria-label]")].map((one) => one.ariaLabel);
  while (walker.nextNode()) {
    if (!walker.currentNode.parentElement.closest("code, title")) texts.push(walker.currentNode.data.trim());
  }
  return texts;
}"""
# Each row, chart and box of the flowsheet that stands for a name and shows a figure.
FIGURES = """() => [...document.querySelectorAll("main :is(tr, .chart, .tag)[data-key]")]
  .filter((one) => !one.matches(".tag") || /\\d/.test(one.querySelector(".value").textContent))
  .map((one) => [one.dataset.key, one.matches("tr"), one.textContent])"""


def open_demo(site, page, plant, *more):
    demo = site.start("demo", plant, "--set=http.port=0", "--set=forecast.members=4", *more)
    link = demo.says(r"as an operator: (\S+)")[1]
    demo.until(lambda state: state["forecast"]["time"] and state["ticks"] > 3)
    page.goto(link)
    return json.loads(demo.get("/api/v1/plant")[1])


def settle(page):
    expect(page.locator('[aria-busy="true"]')).to_have_count(0)


def tour(page):
    """Stops at each screen, once it is drawn."""
    expect(visit(page, "Overview").locator(".chart").first).to_be_visible()
    yield "Overview"
    page.locator(".chart > svg").first.hover()
    yield "Overview, under the pointer"
    expect(visit(page, "Trends").locator(".picker")).to_be_visible()
    settle(page)
    yield "Trends"
    view = visit(page, "What-if")
    view.get_by_label("What changes").select_option("scale")
    view.get_by_label("Look ahead").select_option(index=0)
    press(view, "Run what-if")
    expect(view.locator(".chart").first).to_be_visible()
    yield "What-if"
    for name in ("Control", "Alarms"):
        visit(page, name)
        yield name
    view = visit(page, "Log")
    for kind in ("All events", "Writes"):
        press(view, kind)
        expect(view.get_by_role("button", name=kind)).to_have_attribute("aria-pressed", "true")
        settle(page)
        yield kind
    if view.get_by_role("button", name="Why").count():
        press(view, re.compile("^Why"))
        expect(page.get_by_role("dialog")).to_contain_text("Calculation")
        yield "Why?"
        answer(page, {}, "Close")


def labels_by_name(plant):
    named = [
        (plant["name"], plant["label"]),
        *plant["scenario_labels"].items(),
        *((name.removeprefix("kpi."), one["label"]) for name, one in plant["quantities"].items()),
        *((name.rpartition(".")[2], one["short"]) for name, one in plant["quantities"].items()),
        *((name, node["label"]) for name, node in plant["nodes"].items()),
        *((stream["branch"], stream["label"]) for stream in plant["streams"] if stream["branch"]),
        *((one["name"], one["label"]) for one in plant["limits"]),
        *((one["name"], one["label"]) for one in (plant["sbr"] or {}).get("phases", ())),
    ]
    return dict(named), {label for _, label in named}


def bare_names(page, plant):
    """A name that is an ordinary word counts where it stands alone, and any other wherever it stands."""
    names, labels = labels_by_name(plant)
    in_labels = {word for label in labels for word in re.findall(r"\w+", label)}
    in_labels |= {word for one in plant["quantities"].values() for word in re.findall(r"\w+", one["unit"])}
    coined = {name for name in names if not name.isalpha() and ("_" in name or name not in in_labels)}
    texts = set(page.evaluate(TEXTS))
    alone = {text for text in texts & names.keys() if text not in labels or "_" in text}
    alone -= {one["unit"] for one in plant["quantities"].values()} | {"cycle"}
    words = {word for text in texts for word in re.findall(r"\w(?:[\w.-]*\w)?", text)}
    return alone | (words & coined)


def figures_without_unit(page, plant):
    quantities = plant["quantities"]
    limits = {one["name"]: one["quantity"] for one in plant["limits"]}
    lacking = set()
    for key, is_row, text in page.evaluate(FIGURES):
        meanings = [key, f"kpi.{key}", *([limits.get(key)] if is_row else [])]
        units = [quantities[name]["unit"] for name in meanings if name in quantities]
        plain = text.translate(str.maketrans("³²\xa0", "32 "))
        if units and not any(unit in plain for unit in units):
            lacking.add(key)
    return lacking


def assert_all_screens_read_well(page, plant):
    found = {screen: bare_names(page, plant) | figures_without_unit(page, plant) for screen in tour(page)}
    assert {screen: names for screen, names in found.items() if names} == {}
    assert page.watch.errors == []


@pytest.mark.parametrize(
    "name", [name if name == IN_EVERY_RUN else pytest.param(name, marks=pytest.mark.slow) for name in BUNDLED]
)
def test_no_screen_of_a_bundled_plant_shows_a_bare_name_or_a_figure_without_its_unit(site, page, name):
    assert_all_screens_read_well(page, open_demo(site, page, name))


def test_a_plant_is_shown_in_its_authors_units_and_its_labels_stay_text(site, page):
    plant = open_demo(site, page, OWN_UNITS)
    view = visit(page, "Overview")
    expect(page.get_by_role("heading", level=1)).to_have_text("<i>Pilot</i> & co")
    expect(view.locator('.flowsheet [data-key="basin"] > .name')).to_have_text('<b>"x"</b>')
    for name, figure in {"dosing_pump": "140 mL/h", "air_meter": "1624 Nm³/h", "tt_101": "68.0 °F"}.items():
        expect(view.locator(f'.tag[data-key="{name}"] .value')).to_have_text(figure)
    expect(row(view, "Results", "nutrient_cost")).to_contain_text(re.compile("Nutrient cost.*SEK"))
    expect(view.locator('tr[data-key="pump_limit"]')).to_contain_text("Dosing pump ≤ 100 mL/h")

    # The model has the temperature in °C, and its estimate, forecast and limit share the probe's axis.
    chart = visit(page, "Trends").locator('.chart[data-key="tt_101"]')
    expect(chart).to_contain_text("alarm > 60 °F · limit ≥ 41 °F · limit ≤ 59 °F")
    for kind in ("estimate", "forecast"):
        expect(chart.locator(f".line.{kind}")).to_have_attribute("d", re.compile("L"))
    ticks = [float(text) for text in chart.locator("text.end").all_text_contents()]
    assert 55 < min(ticks) <= max(ticks) < 75

    view = visit(page, "Control")
    expect(row(view, "What the twin assumes", "nutrient_price")).to_contain_text("2 SEK/L")
    expect(row(view, "Loops", "dosing_pump")).to_contain_text(re.compile("140 mL/h140 mL/h.*Pump target"))
    expect(visit(page, "Alarms")).to_contain_text("Blower <u>high</u>: Air flow is 1624 Nm3/h")
    assert_all_screens_read_well(page, plant)
