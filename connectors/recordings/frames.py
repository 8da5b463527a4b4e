"""A pandas DataFrame as a recording. It is spelt out as CSV, so that the same rules read it."""

import io
from dataclasses import replace
from typing import Any

import pandas as pd

from connectors.recordings.hints import Hints, NoTableError, RecordingError
from connectors.recordings.reading import read_stream
from connectors.recordings.records import Recording

NAME = "DataFrame"
FLOAT = "%.16e"  # no rule can take the point of this format for a thousands mark


def read_frame(frame: pd.DataFrame, hints: Hints | None = None) -> Recording:
    """Wide or long, with the times in the index or a column. A message counts the header as line 1."""
    hints = replace(hints or Hints(), encoding="utf-8", separator=",", header_line=1)
    if frame.empty:
        raise RecordingError(f"{NAME}: it is empty.")
    if frame.isna().all(axis=None):
        raise RecordingError(f"{NAME}: all its values are missing.")
    text = _flat(frame).to_csv(index=False, float_format=FLOAT, lineterminator="\n")
    try:
        return read_stream(io.BytesIO(text.encode(errors="replace")), NAME, hints)
    except NoTableError:
        raise NoTableError(
            f"{NAME}: found no rows with a time and a number. Put dates or timedeltas in its index or a "
            'column, or name elapsed time with its unit, as in "time_h".'
        ) from None


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """With one row of names, and the index as a column unless it only numbers the rows or repeats one."""
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    columns = [(name, frame.iloc[:, place]) for place, name in enumerate(names)]
    for level, name in reversed(list(enumerate(frame.index.names))):
        values = frame.index.get_level_values(level)
        if str(name) not in names and (name is not None or not pd.api.types.is_numeric_dtype(values)):
            is_time = level == 0 or values.dtype.kind in "mM"
            columns.insert(0, (str(name or ("time" if is_time else "tag")), pd.Series(values)))
    spelt = [_spelt(name, cells.reset_index(drop=True)) for name, cells in columns]
    return pd.concat(spelt, axis=1)


def _spelt(name: str, cells: "pd.Series[Any]") -> "pd.Series[Any]":
    if isinstance(cells.dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(cells).to_timestamp(), name=name)
    if cells.dtype.kind == "m":
        return pd.Series(pd.TimedeltaIndex(cells).total_seconds(), name=f"{name} (seconds)")
    if str(cells.dtype).lower() == "float32":  # its 0.1 is meant as 0.1, and not as 0.10000000149
        return pd.to_numeric(cells.astype(str), errors="coerce").rename(name)
    if cells.dtype.kind == "O" and not isinstance(cells.dtype, pd.StringDtype):
        return pd.Series([_spelt_cell(cell) for cell in cells], dtype=object, name=name)
    return cells.rename(name)


def _spelt_cell(cell: object) -> object:
    """A number among text stays that number, whichever decimal mark the text has."""
    return FLOAT % cell if isinstance(cell, float) and cell == cell else cell
