"""What an operator does at the console, found by the names that a screen reader would give."""

import json
import re

from playwright.sync_api import expect

VIEWS = ("Overview", "Trends", "What-if", "Control", "Alarms", "Log", "Plant file")


def visit(page, view):
    link = page.get_by_role("navigation").get_by_role("link", name=view)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    return page.get_by_role("main")


def press(place, name):
    place.get_by_role("button", name=name, exact=isinstance(name, str)).first.click()


def answer(page, values, *buttons):
    """Fill in the open dialog, press its buttons in turn, and wait until it has closed."""
    dialog = page.get_by_role("dialog")
    for label, value in values.items():
        dialog.get_by_label(label).fill(value)
    for name in buttons:
        press(dialog, name)
    expect(dialog).to_be_hidden()


def row(place, card, key):
    return place.get_by_role("region", name=card, exact=True).locator(f'tr[data-key="{key}"]')


def status(page, label):
    return page.locator("#status div", has_text=re.compile(f"^{label}")).locator("dd")


def panel_of(site, demo, tags):
    return site.panel(json.loads(demo.get("/api/v1/plant")[1])["endpoint"], tags)
