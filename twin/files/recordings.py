"""Recorded files, with the reader's errors as bad input and its notes in the log."""

import logging
from os import PathLike

from connectors.recordings import Hints, Recording, RecordingError, read_recording
from twin.files.errors import InputError

log = logging.getLogger(__name__)


def open_recording(path: str | PathLike[str], hints: Hints | None = None, advice: str = "") -> Recording:
    """`advice` follows any message that names a flag, for a command that does not take the reader's flags."""

    def advised(message: str) -> str:
        return message + advice if "--" in message.removeprefix(str(path)) else message

    try:
        recording = read_recording(path, hints)
    except RecordingError as error:
        raise InputError(advised(str(error))) from None
    for note in recording.notes:
        log.warning("%s", advised(f"{path}: {note}"))
    return recording
