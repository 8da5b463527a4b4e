"""What a study hands back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.engine.system import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    """Concentrations are in g/m³ and flows in m³/d; `units` and `kpi_units` name every unit.

    A signal that has no value, such as a failed sensor's, is left out of `final` and `mean`, and so is a
    KPI whose first period has not ended.
    """

    final: dict[str, float]
    mean: dict[str, float]
    kpis: dict[str, float]
    units: dict[str, str] = field(repr=False)
    kpi_units: dict[str, str] = field(repr=False)
    times: Floats = field(repr=False)  # days
    series: Floats = field(repr=False)  # a row for each time, and a column for each signal in `units`
    highlights: dict[str, str] = field(default_factory=dict, repr=False)  # what a figure shows → its kind
    members: int = field(default=1, repr=False)
    failed: dict[int, str] = field(default_factory=dict, repr=False)  # member → why
    bands: dict[str, Floats] = field(default_factory=dict, repr=False)  # rows: times, p05, p50 and p95

    def to_pandas(self) -> "pd.DataFrame":
        """The signals over time, indexed by `time_d`."""
        import pandas as pd

        return pd.DataFrame(self.series, pd.Index(self.times, name="time_d"), list(self.units))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"final": self.final, "mean": self.mean, "kpis": self.kpis}


def finite(names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return {name: float(value) for name, value in zip(names, values, strict=True) if math.isfinite(value)}


def ensemble_mean(values: Floats) -> Floats:
    """Over the members that have a value."""
    if values.shape[1] == 1:
        return values[:, 0].copy()
    sound = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        mean: Floats = np.where(sound, values, 0).sum(axis=1) / sound.sum(axis=1)
    return mean
