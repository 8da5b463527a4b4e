"""Reading a JSON file of the data folder, which may be missing, damaged or from a newer release."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from twin.files.errors import InputError

Content = TypeVar("Content", bound=BaseModel)


class DamagedFileError(Exception):
    """A stored file makes no sense. Its reader knows what stands in for it."""


def read_stored(path: Path, shape: type[Content], newest_format: int) -> Content | None:
    """None if there is no such file. A newer format is an InputError, so that nothing overwrites it."""
    try:
        data = json.loads(path.read_bytes())
        if not data["format"] > newest_format:
            return shape.model_validate(data)
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise DamagedFileError(path) from error
    raise InputError(f"{path}: has format {data['format']}, from a newer release. Upgrade the twin.")
