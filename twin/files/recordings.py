"""Files, folders or a DataFrame as a recording, with errors as bad input and notes in the log."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union, cast

from connectors.recordings import Hints, Recording, RecordingError
from connectors.recordings.joining.many_files import list_files, name_paths, read_recordings
from twin.files.errors import InputError, callers_words

if TYPE_CHECKING:
    import pandas as pd

RecordingSource = Union[str, PathLike[str], Sequence[str | PathLike[str]], "pd.DataFrame"]

log = logging.getLogger(__name__)


def open_recording(
    source: RecordingSource, hints: Hints | None = None, advice: str = "", *, plant_zone: str | None = None
) -> Recording:
    """`advice` follows any message that names a flag, for a command that does not take the reader's flags."""
    name = source_name(source)
    hints = replace(hints or Hints(), plant_zone=plant_zone)

    def advised(message: str) -> str:
        return message + advice if "--" in message.removeprefix(name) else message

    try:
        recording = _read(source, hints)
    except RecordingError as error:
        raise InputError(advised(str(error))) from None
    if unmet := [column for column in hints.good_cells() if column not in recording.applied_flags]:
        raise InputError(f'{name}: --good: there is no column "{unmet[0]}".')
    for note in recording.notes:
        log.warning("%s", callers_words.get()(advised(f"{name}: {note}")))
    return recording


def source_name(source: RecordingSource) -> str:
    """What messages call it."""
    paths = _paths(source)
    return name_paths(paths) if paths else "DataFrame"


def source_files(source: RecordingSource) -> list[Path]:
    """The files that would be read, which no output may replace."""
    try:
        return list(list_files(_paths(source)))
    except RecordingError as error:
        raise InputError(str(error)) from None


def _read(source: RecordingSource, hints: Hints) -> Recording:
    if paths := _paths(source):
        return read_recordings(paths, hints)
    import pandas as pd

    from connectors.recordings.frames import read_frame

    return read_frame(pd.DataFrame(cast("pd.DataFrame", source)), hints)


def _paths(source: object) -> list[Path]:
    """There are none for a DataFrame."""
    paths: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if paths and all(isinstance(path, str | PathLike) and path != "" for path in paths):
        return [Path(path) for path in paths]
    import pandas as pd  # slow to import, so only once it is no path

    if isinstance(source, pd.DataFrame | pd.Series):
        return []
    raise InputError(f"file: give a path, a folder, a list of them or a DataFrame, not {source!r:.60}.")
