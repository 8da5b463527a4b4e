"""Where the bundled models and plants are."""

from pathlib import Path
from typing import Literal

from twin.files.errors import suggest

Shelf = Literal["models", "plants", "sensors"]
_ROOT = Path(__file__).resolve().parent.parent / "library"


def bundled(shelf: Shelf) -> dict[str, Path]:
    return {path.stem: path for path in sorted((_ROOT / shelf).glob("*.yaml"))}


def is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(_ROOT)


def locate(shelf: Shelf, name: str, beside: Path = Path()) -> Path:
    """A bundled name, or a path. Raises ValueError."""
    if name in (known := bundled(shelf)):
        return known[name]
    try:
        for path in (beside / name, beside / name.replace("\\", "/")):  # a path written on Windows
            if path.is_file():
                return path
    except OSError:
        pass
    if name.lower() in known:
        return known[name.lower()]
    hint = "" if Path(name).suffix else suggest(name, known)
    raise ValueError(f'"{name}" is neither a file nor a bundled {shelf[:-1]}.{hint}')
