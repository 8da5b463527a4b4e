"""What a study hands back."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.engine.system import Floats
from twin.runs.results.drivers import Drivers

if TYPE_CHECKING:
    import pandas as pd

LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True)
class Result:
    """The result of `simulate` or `steady`.

    Concentrations are in g/m³ and flows in m³/d; `units` and `kpi_units` name every unit.

    A signal that has no value, such as a failed sensor's, is left out of `final` and `mean`, and so is a KPI
    whose first period has not ended. With several members, the numbers are means over those that did not
    fail.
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
    quantiles: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)  # of `final`
    kpi_quantiles: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    drivers: dict[str, Drivers] = field(default_factory=dict, repr=False)  # of each KPI that varies
    by_member: dict[str, dict[str, Floats]] = field(default_factory=dict, repr=False)

    def to_pandas(self) -> "pd.DataFrame":
        """The signals over time, indexed by `time_d`."""
        import pandas as pd

        return pd.DataFrame(self.series, pd.Index(self.times, name="time_d"), list(self.units))

    def members_to_pandas(self) -> "pd.DataFrame":
        """A row for each member, with the column groups "parameters", "kpis", "final" and "mean"."""
        import pandas as pd

        columns = {(group, name): row for group, rows in self.by_member.items() for name, row in rows.items()}
        return pd.DataFrame(columns).rename_axis("member")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        single = {"final": self.final, "mean": self.mean, "kpis": self.kpis}
        if self.members == 1:
            return single
        drawn = self.by_member.get("parameters", {})
        return single | {
            "quantiles": self.quantiles,
            "kpi_quantiles": self.kpi_quantiles,
            "drivers": {name: asdict(drivers) for name, drivers in self.drivers.items()},
            "members": self.members,
            "failed": [
                {"member": member, "reason": why, "parameters": {n: row[member] for n, row in drawn.items()}}
                for member, why in self.failed.items()
            ],
        }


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


def quantiles(values: Floats) -> Floats:
    """A row for each of LEVELS and a column for each row of `values`, over the members that have a value."""
    sound = np.isfinite(values)
    ordered = np.sort(np.where(sound, values, np.nan), axis=1)  # NaN comes last
    places = np.outer(list(LEVELS.values()), np.maximum(sound.sum(axis=1) - 1, 0))
    rows = np.arange(len(values))
    below, above = (ordered[rows, rounded(places).astype(int)] for rounded in (np.floor, np.ceil))
    between: Floats = below + (above - below) * (places % 1)
    return between
