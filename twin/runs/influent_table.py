"""An influent given as a recorded file: times, then any components and `Q`."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.files.units import DAY, Unit, parse_unit, require_like
from twin.plant.loading import Plant

if TYPE_CHECKING:
    import pandas as pd

    from connectors.recordings import Column, Hints, Recording

_ADVICE = " Give such flags to `twin inspect`, whose --out writes a plain file to use here."
_FRAME_ADVICE = ' In a DataFrame, give the times as dates, as timedeltas, or under a name such as "time_h".'

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class InfluentTable:
    """An influent's flow and concentrations over time, in g, m³ and d."""

    names: list[str]  # in the plant's equations
    times: Floats
    values: Floats  # a row for each time


def read_influent(
    source: str | PathLike[str] | pd.DataFrame, plant: Plant, hints: Hints | None = None
) -> InfluentTable:
    """The table replaces the plant's first influent. In a file with dates, the first row is time zero."""
    from twin.files.recordings import open_recording, source_name  # a run without one needs no reader

    path = source_name(source)
    if not plant.file.influents:
        raise InputError(f"{path}: {plant.name} has no influent for this file to replace.")
    advice = _ADVICE if isinstance(source, str | PathLike) else _FRAME_ADVICE
    if isinstance(source, str | PathLike) and Path(source).is_dir():
        raise InputError(f"{path}: is a folder. Make one file of it with twin inspect {path} --out FILE.csv.")
    recording = open_recording(source, hints, advice="" if hints else advice, plant_zone=plant.file.timezone)
    components = plant.model.file.components
    units = {"Q": parse_unit("m3/d")} | {name: component.unit for name, component in components.items()}
    days = (recording.seconds - (recording.seconds[0] if recording.dated else 0)) / DAY
    times = days if days[0] >= 0 else np.r_[0, days[days > 0]]
    series = []
    for name, column in (columns := _match(path, recording, list(units))).items():
        values = _values(path, recording, column, units[name])
        if (values < 0).any() and not (name in components and components[name].signed):
            raise InputError(f"{path}:{recording.lines[values < 0][0]}: {column.name} cannot be negative.")
        known = np.isfinite(values)
        series.append(np.interp(times, days[known], values[known]))
    influent = next(iter(plant.file.influents))
    names = [f"{influent}.{'flow' if name == 'Q' else name}" for name in columns]
    return InfluentTable(names, times, np.column_stack(series))


def _match(path: str, recording: Recording, known: list[str]) -> dict[str, Column]:
    """A column that fits nothing is refused, since a misspelt one would change nothing."""
    by_lower = {name.lower(): name for name in known}
    for name in recording.text_columns:
        if name.lower() in by_lower:
            raise InputError(f"{path}: {name} holds no numbers.")
    matched: dict[str, Column] = {}
    for column in recording.columns.values():
        label = column.label.partition(" #")[0]
        if not (name := label if label in known else by_lower.get(label.lower(), "")):
            raise InputError(f'{path}: "{label}" is neither Q nor a component.{suggest(label, known)}')
        if matched.setdefault(name, column) is not column:
            raise InputError(f'{path}: the column "{name}" is given twice.')
    return matched


def _values(path: str, recording: Recording, column: Column, wanted: Unit) -> Floats:
    """In g, m³ and d. As for a sensor, a value below a limit counts as half of it."""
    from connectors.recordings import Mark

    try:
        unit = parse_unit(column.unit) if column.unit else wanted
        require_like(unit, wanted)
    except ValueError as error:
        raise InputError(f"{path}: {column.name}: {error}") from None
    values: Floats = unit.inward(np.where(column.marks == Mark.BELOW, column.values / 2, column.values))
    if np.isnan(values).all():
        raise InputError(f"{path}: {column.name} holds no numbers.")
    if (gaps := recording.lines[np.isnan(values)]).size:
        where = f"{path}: {column.name} has no number on {gaps.size} of the rows, first on line {gaps.min()}"
        log.warning("%s. The values there are interpolated.", where)
    return values
