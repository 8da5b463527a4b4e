import json
from enum import StrEnum
from typing import Annotated

from typer import Argument


class Kind(StrEnum):
    plant = "plant"
    model = "model"


def command(kind: Annotated[Kind, Argument(metavar="plant|model", help="The kind of file.")]) -> None:
    """Print the JSON Schema of plant or model files, for an editor."""
    from twin.files.json_schema import json_schema
    from twin.kinetics.schema import ModelFile
    from twin.plant.schema.file import PlantFile

    print(json.dumps(json_schema(PlantFile if kind == Kind.plant else ModelFile), indent=2))
