"""The gallery's page, from the bundled plants' files. `scripts/draw_gallery.py` draws its pictures."""

from scripts.reference.markdown import names, paragraphs
from twin.files.document import read_document
from twin.files.library import bundled

# For each plant, the command that shows it best.
PLOTTED = {
    "a2o": "compare a2o --scenario fixed-dose --scenario ferric-control --for 5d",
    "alternating-ditch": "simulate alternating-ditch --for 1d",
    "anammox-mbbr": "simulate anammox-mbbr --for 6h",
    "boulder-basin": "simulate boulder-basin --set load=12 --set start=initial --for 12h",
    "boulder-phosphate": "simulate boulder-phosphate --set start=initial --for 14d",
    "bsm1": "steady bsm1",
    "pressure-sewer": "simulate pressure-sewer --for 2d",
    "sludge-liquor-sbr": "compare sludge-liquor-sbr --scenario fixed-dose --scenario controlled --for 2d",
    "step-feed-cascade": "steady step-feed-cascade",
    "trickling-filter": "simulate trickling-filter --scenario step-up --for 20min",
    "twin-sbrs": "simulate twin-sbrs --for 1d",
    "whitewater-kidney": "simulate whitewater-kidney --scenario load-step --for 40d",
}

OPENING = """
# Gallery of the bundled plants

`twin demo PLANT` runs any of these live, and `twin init PLANT my.yaml` gives a copy to edit. Each flowsheet
is the console's, and all plots are simulated. [The evidence](evidence/models.md) compares the plants with
their sources.
"""


def page() -> str:
    return paragraphs(OPENING, *map(_plant, bundled("plants")))


def _plant(name: str) -> str:
    file = read_document(bundled("plants")[name]).data
    return paragraphs(
        f"## {file['label']}",
        f"{file['description']}. Source: {file['source']}",
        f"![The flowsheet of {name}](pictures/{name}-flowsheet.png)",
        f"```sh\ntwin {PLOTTED[name]} --plot plot.png\n```",
        f"![The plot of this command](pictures/{name}-plot.png)",
        f"Model: [`{file['model']}`](reference/library.md#{file['model']}). "
        f"Scenarios: {names(file['scenarios'])}.",
    )
