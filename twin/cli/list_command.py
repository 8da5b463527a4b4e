"""The command `twin list`, which lists the bundled plants."""

from twin.cli.options import Json


def command(as_json: Json = False) -> None:
    """List the bundled plants and their scenarios."""
    from twin.cli.output import print_json
    from twin.files.document import read_document
    from twin.files.library import bundled
    from twin.plant.scenarios import PlantDraft

    plants = {}
    for name, path in bundled("plants").items():
        draft = PlantDraft(read_document(path))
        plants[name] = {"description": draft.document.data["description"], "scenarios": draft.scenarios}
    if as_json:
        print_json({"plants": plants})
        return
    for name, plant in plants.items():
        print(f"{name}\n  {plant['description']}\n  Scenarios: {', '.join(plant['scenarios'])}")
