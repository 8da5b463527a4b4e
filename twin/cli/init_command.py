"""The command `twin init`, which copies a bundled plant or model for editing."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from twin.files.errors import InputError, suggest


def command(
    plant: Annotated[str, Argument(metavar="PLANT", help="A bundled plant, or a bundled model.")],
    file: Annotated[Path, Argument(metavar="FILE", help="The copy. It must not exist yet.")],
) -> None:
    """Write a commented copy of a bundled plant, to edit."""
    from twin.files.library import bundled

    known = bundled("plants") | bundled("models")
    if plant not in known:
        raise InputError(f'there is no bundled plant "{plant}".{suggest(plant, known)}')
    try:
        with file.open("xb") as copy:
            copy.write(known[plant].read_bytes())
    except FileExistsError:
        raise InputError(f"{file}: exists already, and is left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}.") from None
    then = f"run: twin check {file}" if plant in bundled("plants") else 'name it as "model:" in a plant file.'
    print(f"Wrote {file}. Edit it, then {then}")
