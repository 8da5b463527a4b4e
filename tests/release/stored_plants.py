"""A release's bundled plants and models as examples of its file format, and the numbers that they gave."""

import re
import shutil

import twin
from tests.release.bundled import copy_out, plant_names
from tests.release.pins import write_json

# Long enough for an SBR's cycle or a day's KPIs, where that is cheap.
SPANS = {"anammox-mbbr": "2h", "pressure-sewer": "2h", "trickling-filter": "10min"}
USUAL_SPAN = "1d"
_MODEL_NAME = re.compile(r"((?:^|\{)(?:model|extends): )([\w-]+)", re.MULTILINE)


def unpack(release, folder):
    """Copy a release's plants and models into `folder`, so that they name each other by path.

    A bare name such as `model: asm1` means today's bundled model, even beside a file of that name.
    """
    for path in (release / "library").glob("*.yaml"):
        text = _MODEL_NAME.sub(r"\1\2.yaml", path.read_text(encoding="utf-8"))
        (folder / path.name).write_text(text, encoding="utf-8")
    return folder


def record_plants(release, scratch):
    library = release / "library"
    library.mkdir(parents=True)
    runs = {}
    for name in plant_names():
        for copied in copy_out(name, scratch):
            shutil.copyfile(scratch / f"{copied}.yaml", library / f"{copied}.yaml")
        plant = twin.load_plant(name)
        span = SPANS.get(name, USUAL_SPAN)
        result = twin.simulate(plant, span)
        runs[name] = {"scenarios": list(plant.scenarios), "for": span}
        runs[name] |= {"kpis": result.kpis, "final": result.final}
    write_json(release / "runs.json", runs)
