"""What an optimisation hands back."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.runs.results.captions import captions_of
from twin.runs.results.frames import CaptionOf, grouped_frame
from twin.studies.optimum_view import optimum_overview, optimum_sketch

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class LimitResult:
    """How one limit on a KPI fared at the optimum."""

    at_least: float | None
    """The lower limit in the KPI's unit, or None."""
    at_most: float | None
    """The upper limit in the KPI's unit, or None."""
    probability: float
    """The share of the members that had to keep it."""
    share: float
    """The share of the members that kept it."""
    met: bool
    """Whether that was enough."""


@dataclass(frozen=True)
class Case:
    """One row of an optimisation's table: the search, repeated under other conditions."""

    given: dict[str, float]
    """The conditions of this row, such as a temperature."""
    values: dict[str, float]
    """The best value of each parameter that was varied, or the nearest miss."""
    kpis: dict[str, float] = field(repr=False)
    """Each KPI at those values."""
    feasible: bool
    """Whether the limits are met."""


class PlottedKpis(list[str]):
    """The names of the KPIs that an optimum's figure shows. Calling it draws that figure."""

    optimum: "Optimum"

    @checked
    def __call__(self, signals: Sequence[str] | None = None) -> "Figure":
        return optimum_sketch(self.optimum, self.optimum._plant, signals or ()).draw()


@dataclass(frozen=True, repr=False)
class Optimum(Presented):
    """What `optimize` gives: the best values, and the KPIs beside those of the plant as it stands.

    Parameters are in the units of the plant file, and KPIs are means over the members.
    `load_plant(plant, [scenario], best)` gives the plant at the optimum.
    """

    scenario: str | None
    """The scenario on which the search ran, or None."""
    best: dict[str, Any]
    """The overrides that give the optimum: a dotted path in the plant file, and its value."""
    kpis: dict[str, float]
    """Each KPI at the optimum."""
    baseline_kpis: dict[str, float]
    """Each KPI with the plant file's own values."""
    feasible: bool
    """Whether the limits can be met. If not, the values are those that come nearest."""
    values: dict[str, float]
    """The best value of each parameter that was varied."""
    baseline: dict[str, float]
    """The plant file's own value of each."""
    limits: dict[str, LimitResult]
    """How each KPI's limit fared."""
    cases: list[Case]
    """The rows of the plant file's table, if it has one."""
    run: dict[str, Any]
    """How each candidate was run: `for`, `mean_from`, `members` and `seed`."""
    units: dict[str, str]
    """The unit of each parameter."""
    kpi_units: dict[str, str]
    """The unit of each KPI."""
    trials: dict[str, dict[str, Floats]]
    """The columns of `to_pandas`, by group and name."""
    plot: PlottedKpis
    """`plot(signals=None)` draws the trade-offs among the candidates, and gives the figure.

    `signals` are the KPIs to draw against the first. Without the brackets, it is the list of the usual ones.
    """
    _plant: Plant = field(kw_only=True, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "plot", PlottedKpis(self.plot))
        self.plot.optimum = self

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """Every candidate that was run, the best first, in the groups `parameters`, `kpis` and `limits`.

        `attrs["units"]` has the units, by group and name.

        - `labels`: head the columns with labels and units.

        ```python
        table = optimum.to_pandas()
        table[table["limits", "met"]].head()
        ```
        """
        units = {"parameters": self.units, "kpis": self.kpi_units}
        captions = captions_of(self._plant)
        caption_of: dict[str, CaptionOf] = {"parameters": captions.parameter, "kpis": captions.kpi}
        return grouped_frame(self.trials, "rank", units, caption_of if labels else None)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = ("scenario", "best", "kpis", "baseline_kpis", "baseline", "feasible")
        limits = {name: asdict(kept) for name, kept in self.limits.items()}
        table = [asdict(case) for case in self.cases]
        return {key: getattr(self, key) for key in plain} | {"limits": limits, "table": table} | self.run

    def _overview(self) -> Overview:
        return optimum_overview(self, self._plant)
