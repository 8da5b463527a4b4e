"""Forecasts that have met their reading, and the figures that sum them up."""

import math
from typing import NamedTuple

import numpy as np

from twin.engine.system import Floats
from twin.files.units import DAY
from twin.forecasting.scoring.bands import NO_BAND

MEMORY = 14.0  # days that a running score covers
BAND_MEMORY = 28.0  # days of past errors that set a band


class ScoredForecast(NamedTuple):
    """One forecast that has come due, with its rivals. In g, m³ and d; NaN where there is none."""

    origin: float
    time: float
    reading: float
    forecast: float  # as users get it
    band: float  # half the width of the 90 % band that it was issued with
    model: float  # before the correction
    persistence: float
    mean: float
    regression: float


def columns(table: Floats) -> dict[str, Floats]:
    """Of a table with a row for each `ScoredForecast`."""
    return dict(zip(ScoredForecast._fields, table.T, strict=True))


class Score:
    """The recent forecasts of one sensor at one horizon, and the band that their errors give."""

    def __init__(self, table: Floats | None = None) -> None:
        self._table = np.empty((0, len(ScoredForecast._fields))) if table is None else table
        self._fresh: list[ScoredForecast] = []
        self._summary: dict[str, float | None] | None = None
        self.band = NO_BAND

    def __len__(self) -> int:
        return len(self._table) + len(self._fresh)

    @property
    def table(self) -> Floats:
        """A row for each outcome, the oldest first."""
        if self._fresh:
            table = np.concatenate([self._table, self._fresh])
            self._table = table[columns(table)["time"] >= self._fresh[-1].time - BAND_MEMORY]
            self._fresh = []
        return self._table

    def since(self, time: float) -> list[ScoredForecast]:
        return [ScoredForecast(*row) for row in self.table[columns(self.table)["time"] > time].tolist()]

    def summary(self, scale: float) -> dict[str, float | None]:
        if not self._summary:
            times = columns(self.table)["time"]
            self._summary = summarise(self.table[times >= times[-1] - MEMORY], scale)
        return self._summary

    def add(self, outcome: ScoredForecast) -> None:
        self._summary = None
        self._fresh.append(outcome)

    def forget(self, since: float) -> None:
        self._summary = None
        self._table = self.table[columns(self.table)["time"] < since]

    def calibrate(self) -> None:
        self.band = self.band.refitted(columns(self.table))


def summarise(table: Floats, scale: float = 1.0) -> dict[str, float | None]:
    """`bias` is positive where the forecast lay above the reading."""
    known = columns(table)

    def errors(of: str) -> Floats:
        return (known[of] - known["reading"]) / scale

    def rmse(of: str) -> float | None:
        value = math.sqrt(np.mean(errors(of) ** 2))
        return value if math.isfinite(value) else None

    is_banded = np.isfinite(known["band"])
    is_within = np.abs(errors("forecast")) <= known["band"] / scale
    return {
        "rmse": rmse("forecast"),
        "persistence_rmse": rmse("persistence"),
        "coverage90": float(is_within[is_banded].mean()) if is_banded.any() else None,
        "count": len(table),
        "bias": float(errors("forecast").mean()),
        "model_rmse": rmse("model"),
        "mean_rmse": rmse("mean"),
        "regression_rmse": rmse("regression"),
    }


def horizon_name(days: float) -> str:
    seconds = round(days * DAY)
    return next(
        f"{seconds // size}{unit}"
        for unit, size in (("h", 3600), ("min", 60), ("s", 1))
        if not seconds % size
    )
