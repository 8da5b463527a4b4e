"""The manual's generated pages. `python -m scripts.reference` writes them, and a test finds stale ones."""

from pathlib import Path

from scripts.reference import commands, gallery, keys, library, python

DOCS = Path(__file__).resolve().parent.parent.parent / "docs"
NOTICE = "<!-- `make docs` writes this page from the source. Change the source, and not this page. -->"


def pages() -> dict[Path, str]:
    texts = {
        "reference/plant-keys.md": keys.plant_page(),
        "reference/model-keys.md": keys.model_page(),
        "reference/commands.md": commands.page(),
        "reference/python.md": python.page(),
        "reference/library.md": library.page(),
        "gallery.md": gallery.page(),
    }
    return {DOCS / name: f"{NOTICE}\n\n{text}\n" for name, text in texts.items()}
