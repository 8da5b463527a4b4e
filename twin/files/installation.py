"""The check that no file of the user's hides a package of ours."""

from importlib.util import find_spec
from pathlib import Path

from twin.files.errors import InputError

SIBLINGS = ("connectors", "controllers")  # packages that are installed beside `twin`


def refuse_hidden_packages() -> None:
    """Python looks beside the user's script first, and these are likely names for a file there."""
    installed = Path(__file__).resolve().parents[2]
    for name in SIBLINGS:
        spec = find_spec(name)
        if spec and spec.origin and (found := Path(spec.origin)).resolve().parent != installed / name:
            place = found.parent if spec.submodule_search_locations else found
            raise InputError(
                f'{place}: hides the package "{name}", which is a part of wastewater-twin. '
                f"Rename it, for example to my_{place.name}, and start Python again."
            )
