"""The files that a folder of exports holds, apart from what else gathers there."""

import re
from collections.abc import Iterator
from pathlib import Path

from connectors.recordings.hints import RecordingError

_HIDDEN = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|__macosx", re.IGNORECASE)
_DOCUMENT = re.compile(
    r"(read_?me|licen[cs]e)\b.*|.*\.(md|rst|pdf|docx?|pptx?|html?|png|jpe?g|svg|ya?ml|toml|ini|py|ipynb|lnk|zip)",
    re.IGNORECASE,
)


def files_in(folder: Path) -> Iterator[Path]:
    """By name, with those of its subfolders, and without hidden files and a spreadsheet's locks."""
    try:
        paths = sorted(path for path in folder.iterdir() if not _HIDDEN.fullmatch(path.name))
    except OSError as error:
        raise RecordingError(f"{folder}: cannot be read: {error.strerror}.") from None
    for path in paths:
        if not path.is_dir():
            yield path
        elif not (path.is_symlink() and folder.resolve().is_relative_to(path.resolve())):
            yield from files_in(path)


def is_document(path: Path) -> bool:
    return bool(_DOCUMENT.fullmatch(path.name))
