"""Draws the gallery's pictures, and that of the console: python -m scripts.draw_gallery [PLANT ...]"""

import shlex
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Page

from scripts.reference import DOCS
from scripts.reference.gallery import PLOTTED
from tests.chromium import DESKTOP, running_chromium
from tests.processes import Site

PICTURES = DOCS / "pictures"
SHOWN_WHOLE = "sludge-liquor-sbr"


def shrink(path: Path) -> None:
    """A palette takes a third of the space."""
    Image.open(path).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


def draw_plot(site: Site, plant: str) -> None:
    path = PICTURES / f"{plant}-plot.png"
    run = site.start(*shlex.split(PLOTTED[plant]), "--plot", path)
    if run.wait():
        sys.exit(run.log)
    shrink(path)


def photograph(page: Page, part: str, path: Path) -> None:
    page.locator(part).screenshot(path=path)
    shrink(path)


def draw_flowsheet(site: Site, browser: Browser, plant: str) -> None:
    history = "2d" if plant == SHOWN_WHOLE else "1h"
    demo = site.start("demo", plant, "--history", history, "--set", "http.port=0")
    with browser.new_page(viewport=DESKTOP) as page:
        page.goto(demo.says(r"http://\S+#token=\S+")[0])
        demo.until(lambda state: state["forecast"]["time"] or plant != SHOWN_WHOLE)
        page.wait_for_selector("#sheet svg")
        page.wait_for_timeout(3000)  # for the trends to be drawn
        photograph(page, "#sheet", PICTURES / f"{plant}-flowsheet.png")
        if plant == SHOWN_WHOLE:
            photograph(page, "body", PICTURES / "console.png")
    demo.stop()


with TemporaryDirectory() as folder, ExitStack() as stack, running_chromium() as chromium:
    for name in sys.argv[1:] or PLOTTED:
        draw_plot(Site(Path(folder), stack), name)
        draw_flowsheet(Site(Path(folder), stack), chromium, name)
