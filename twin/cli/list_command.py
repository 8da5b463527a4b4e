"""The command `twin list`, which lists the bundled plants."""

from twin.cli.options import Json


def command(as_json: Json = False) -> None:
    """List the bundled plants and their scenarios."""
    from twin.cli.output import print_json, print_table
    from twin.files.document import read_document
    from twin.files.library import bundled
    from twin.files.schema import validate
    from twin.plant.loading import plant_label, scenario_label
    from twin.plant.scenarios import PlantDraft
    from twin.plant.schema.file import PlantFile
    from twin.runs.results.captions import with_name

    drafts = {name: PlantDraft(read_document(path)) for name, path in bundled("plants").items()}
    if as_json:
        plants = {
            name: {"description": draft.document.data["description"], "scenarios": draft.scenarios}
            for name, draft in drafts.items()
        }
        print_json({"plants": plants})
        return
    for name, draft in drafts.items():
        file = validate(PlantFile, draft.document)
        print(f"{with_name(plant_label(file), name)}\n{file.description}\n")
        print_table(["Scenario", "Name"], [(scenario_label(file, own), own) for own in draft.scenarios])
