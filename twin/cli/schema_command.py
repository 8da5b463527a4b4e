"""The command `twin schema`, which prints the JSON Schema of plant or model files."""

import json
from enum import StrEnum
from typing import Annotated

from typer import Argument


class FileKind(StrEnum):
    """The kinds of file that have a schema."""

    plant = "plant"
    model = "model"


def command(kind: Annotated[FileKind, Argument(metavar="plant|model", help="The kind of file.")]) -> None:
    """Print the JSON Schema of plant or model files, for an editor."""
    from twin.files.json_schema import json_schema
    from twin.kinetics.schema import ModelFile
    from twin.plant.schema.file import PlantFile

    print(json.dumps(json_schema(PlantFile if kind == FileKind.plant else ModelFile), indent=2))
