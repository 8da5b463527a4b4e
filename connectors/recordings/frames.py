"""A pandas DataFrame as a recording. It is spelt out as CSV, so that the same rules read it."""

import io
from dataclasses import replace

import pandas as pd

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.reading import read_stream
from connectors.recordings.records import Recording

NAME = "DataFrame"


def read_frame(frame: pd.DataFrame, hints: Hints | None = None) -> Recording:
    """Wide or long, with the times in the index or a column. A message counts the header as line 1."""
    hints = replace(hints or Hints(), encoding="utf-8", separator=",", header_line=1)
    if frame.empty:
        raise RecordingError(f"{NAME}: it is empty.")
    # No rule can take the point of this format for a thousands mark.
    text = _flat(frame).to_csv(index=False, float_format="%.16e", lineterminator="\n")
    return read_stream(io.BytesIO(text.encode(errors="replace")), NAME, hints)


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


def _spelt(name: str, cells: "pd.Series[float]") -> "pd.Series[float]":
    if isinstance(cells.dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(cells).to_timestamp(), name=name)
    if cells.dtype.kind == "m":
        return pd.Series(pd.TimedeltaIndex(cells).total_seconds(), name=f"{name} (seconds)")
    return cells.rename(name)
