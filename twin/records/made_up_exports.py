"""A simulation's readings as a historian would export them, to try a replay before there are real ones."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from twin.files.errors import InputError
from twin.files.times import iso
from twin.files.units import DAY, reporting_unit
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose
from twin.plc.tags import bind, tag_key
from twin.runs.results.result import Result

FIRST_DAY = "2025-06-02"  # a Monday, as a simulation's first day is, and months from a change of the clock
DAYS_IN_A_FILE = 7

ExportFile = tuple[str, list[str], list[list[str | float]]]  # its name, its header and its rows


def require_exportable(plant: Plant, folder: Path, members: int) -> None:
    """Made-up files must never get among real ones."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"--exports: {folder} is already there. Name a new or an empty folder.")
    if members != 1:
        raise InputError("--exports: a historian records one plant. Leave out --members.")
    if not plant.sensors:
        raise InputError(f"--exports: {plant.name} has no sensors.")
    if plant.sbr or plant.sumps:
        raise InputError(
            "--exports: an SBR's steps and a sump's pump are not exported. Use twin demo and twin export."
        )


def export_files(plant: Plant, result: Result) -> Iterator[ExportFile]:
    """A file for each tag and week, in the tag's own unit. The row at which two weeks meet is in both."""
    zone = plant.file.timezone
    start = datetime.fromisoformat(FIRST_DAY).replace(tzinfo=ZoneInfo(zone)).timestamp()
    seconds = np.round(result.times * DAY, 3)
    week = DAYS_IN_A_FILE * DAY
    for address, values, interval in _tags(plant, result):
        _, sampled = np.unique(seconds // max(round(interval * DAY), 1), return_index=True)
        for begin in np.arange(0, seconds[-1], week):
            own = sampled[(seconds[sampled] >= begin) & (seconds[sampled] <= begin + week)]
            rows: list[list[str | float]] = [
                [iso(start + seconds[row], zone), *_cells(values[row])] for row in own
            ]
            stem = re.sub(r"[^\w.-]", "_", address).lstrip(".")
            if rows:
                yield f"{stem}_{iso(start + begin, zone)[:10]}.csv", ["Time", address, "Quality"], rows


def _tags(plant: Plant, result: Result) -> Iterator[tuple[str, np.ndarray, float]]:
    """Each tag's address, its numbers, and the days between its samples."""
    tags = bind(plant)
    columns = dict(zip(result.units, result.series.T, strict=True))
    shown = [(name, name, own.unit, own.interval) for name, own in plant.file.sensors.items()]
    shown += [
        (name, tag_key(name, "active"), own.unit, 0.0)
        for name, own in plant.file.actuators.items()
        if not isinstance(own, Dose)
    ]
    for name, key, unit, interval in shown:
        reported = reporting_unit(unit)
        inside = columns[name] * reported.scale + reported.offset
        yield tags[key].address, (inside - tags[key].offset) / tags[key].scale, interval


def _cells(value: float) -> tuple[float, str]:
    return (float(f"{value:.5g}"), "Good") if np.isfinite(value) else (0.0, "Bad")
