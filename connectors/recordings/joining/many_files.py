"""The steps from folders and files to one recording."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from connectors.recordings.hints import DateOrderError, Hints, NoTableError, RecordingError
from connectors.recordings.joining.file_names import named_by_file
from connectors.recordings.joining.folders import files_in, is_document
from connectors.recordings.joining.signals import by_signal, join_signal
from connectors.recordings.reading import read_recording
from connectors.recordings.records import Recording


def list_files(paths: Sequence[Path]) -> dict[Path, Path | None]:
    """Each file once, with the folder that was given for it, if any."""
    found: dict[Path, tuple[Path, Path | None]] = {}
    for path in paths:
        folder = path if path.is_dir() else None
        for file in files_in(path) if folder else [path]:
            found.setdefault(file.absolute(), (file, folder))
    return dict(found.values())


def name_paths(paths: Sequence[Path]) -> str:
    return f"{paths[0]} and {len(paths) - 1} more" if paths[1:] else str(paths[0])


def read_recordings(paths: Sequence[Path], hints: Hints | None = None) -> Recording:
    """Read files and folders as one recording. Where there are several files, its columns have `rows`."""
    hints = hints or Hints()
    if len(paths) == 1 and not paths[0].is_dir():
        return read_recording(paths[0], hints)
    notes: list[str] = []
    files = _read_each(list_files(paths), hints, notes)
    try:
        if not files:
            raise RecordingError(" ".join(["found no file with times and numbers.", *notes]))
        return _join(files, hints, notes)
    except RecordingError as error:
        raise RecordingError(f"{name_paths(paths)}: {error}") from None


def _read_each(paths: dict[Path, Path | None], hints: Hints, notes: list[str]) -> dict[str, Recording]:
    read: dict[Path, Recording] = {}
    ambiguous: dict[Path, DateOrderError] = {}
    documents = [path for path in paths if is_document(path)]
    for path, folder in paths.items():
        if path in documents and path.exists():
            continue
        try:
            read[path] = read_recording(path, hints)
        except DateOrderError as error:
            ambiguous[path] = error
        except NoTableError as error:
            if not folder:
                raise
            notes.append(f"left out {error}")
    if documents:
        notes.append(f"{_some([path.name for path in documents])}: no recording, so left out.")
    orders = {own.date_order: path for path, own in read.items() if own.date_order}
    if ambiguous and len(orders) != 1:
        raise next(iter(ambiguous.values()))
    if len(orders) > 1:
        each = ", and ".join(f"{order} in {path.name}" for order, path in orders.items())
        notes.append(f"the dates are read as {each}. If all are in one order, give --date-order.")
    if ambiguous:
        [(order, witness)] = orders.items()
        read |= {path: read_recording(path, replace(hints, date_order=order)) for path in ambiguous}
        notes.append(
            f"{_some([path.name for path in ambiguous])}: the date order is ambiguous, and is taken to be "
            f"{order}, as in {witness.name}. See --date-order."
        )
    return {str(path): named_by_file(read[path], path, paths[path]) for path in paths if path in read}


def _join(files: dict[str, Recording], hints: Hints, notes: list[str]) -> Recording:
    _refuse_mixed(files, lambda own: own.dated, "{} has dates, and {} has elapsed time. Give both dates.")
    _refuse_mixed(
        files,
        lambda own: own.zone is not None,
        "the times of {} have a zone, and those of {} have none. Give the --timezone of the second.",
    )
    remarks = defaultdict(list)
    for file, recording in files.items():
        for note in recording.notes:
            remarks[note].append(Path(file).name)
    notes += [f"{_some(names)}: {note}" for note, names in remarks.items()]
    recordings = list(files.values())
    seconds = np.unique(np.concatenate([own.seconds for own in recordings]))
    joined = [join_signal(pieces, seconds, hints.repeats, notes) for pieces in by_signal(files)]
    forms: dict[str, dict[str, None]] = defaultdict(dict)
    for recording in recordings:
        for key, value in recording.read_as.items():
            forms[key][value] = None
    return Recording(
        seconds,
        recordings[0].dated,
        _zone(recordings),
        {column.name: column for column in joined},
        np.zeros(len(seconds), np.int64),
        list(dict.fromkeys(name for own in recordings for name in own.text_columns)),
        {"files": str(len(files))} | {key: " or ".join(values) for key, values in forms.items()},
        notes,
    )


def _refuse_mixed(files: dict[str, Recording], has: Callable[[Recording], bool], problem: str) -> None:
    examples = {has(recording): file for file, recording in reversed(files.items())}
    if len(examples) > 1:
        raise RecordingError(problem.format(examples[True], examples[False]))


def _zone(recordings: list[Recording]) -> tzinfo | None:
    zones = {own.zone for own in recordings}
    return zones.pop() if len(zones) == 1 else UTC


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more files"
