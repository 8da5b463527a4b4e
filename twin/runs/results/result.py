"""What a study hands back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.runs.results.captions import captions_of
from twin.runs.results.drivers import Drivers
from twin.runs.results.frames import grouped_frame, unit_frame
from twin.runs.results.result_view import result_overview, result_sketch

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@dataclass(frozen=True, repr=False)
class Result(Presented):
    """What `simulate` and `steady` give: the plant's signals over time, their means, and its KPIs.

    Concentrations are in g/m³ and flows in m³/d, whatever the plant file uses. With several members, the
    numbers are means over those that did not fail.
    """

    final: dict[str, float]
    """Each signal at the end of the run. One that has no value, such as a failed sensor, is left out."""
    mean: dict[str, float]
    """Each signal's mean over time, from `mean_from` on."""
    kpis: dict[str, float]
    """Each KPI, in its unit in `kpi_units`. One whose first period has not ended is left out."""
    units: dict[str, str]
    """The unit of each signal."""
    kpi_units: dict[str, str]
    """The unit of each KPI."""
    times: Floats
    """The time of each row of `series`, in days from the start."""
    series: Floats
    """An array with a row for each time, and a column for each signal in `units`."""
    highlights: dict[str, str] = field(default_factory=dict)
    """A few main signals, each with its kind: `"sensor"`, `"actuator"`, `"loop"` or `"signal"`."""
    members: int = 1
    """The number of runs."""
    failed: dict[int, str] = field(default_factory=dict)
    """The number of each member that failed, and why it did."""
    bands: dict[str, Floats] = field(default_factory=dict)
    """With several members, four rows for each main signal: times in days, and its 5, 50 and 95 % levels."""
    quantiles: dict[str, dict[str, float]] = field(default_factory=dict)
    """With several members, the levels `p05`, `p50` and `p95` of each signal at the end."""
    kpi_quantiles: dict[str, dict[str, float]] = field(default_factory=dict)
    """The same levels of each KPI."""
    drivers: dict[str, Drivers] = field(default_factory=dict)
    """For each KPI that varies among the members, the parameters that drive it."""
    by_member: dict[str, dict[str, Floats]] = field(default_factory=dict)
    """The columns of `members_to_pandas`, by group and name."""
    _plant: Plant = field(kw_only=True, compare=False)
    _is_steady: bool = field(default=False, kw_only=True)

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """The signals over time, indexed by `time_d` in days. `attrs["units"]` has each column's unit.

        - `labels`: head the columns with labels and units, and give the numbers in the plant file's units.

        ```python
        table = result.to_pandas()
        table.attrs["units"]["effluent.S_NH"]
        ```
        """
        import pandas as pd

        captions = captions_of(self._plant).signal if labels else None
        return unit_frame(self.series, pd.Index(self.times, name="time_d"), self.units, captions)

    def members_to_pandas(self) -> "pd.DataFrame":
        """A row for each member, with the column groups `parameters`, `kpis`, `final` and `mean`.

        `attrs["units"]` has the units, by group and name.
        """
        parameters = {name: own.unit.text for name, own in self._plant.parameters.items()}
        units = {"parameters": parameters, "kpis": self.kpi_units, "final": self.units, "mean": self.units}
        return grouped_frame(self.by_member, "member", units)

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the signals over time, or a single state as bars through the plant. It gives the figure.

        - `signals`: the names to draw. Unless given, they are those that the plant file limits, controls,
          measures or counts in a KPI, and that move in this run.

        ```python
        figure = result.plot(["effluent.S_NH", "tank5.S_O"])
        figure.savefig("run.png")
        ```
        """
        return result_sketch(self, self._plant, signals or (), is_steady=self._is_steady).draw()

    def _overview(self) -> Overview:
        return result_overview(self, self._plant, is_steady=self._is_steady)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: `final`, `mean` and `kpis`, and with several members their spread."""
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
