"""What a comparison hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.plant.loading import Plant
from twin.runs.results.frames import unit_frame
from twin.runs.results.result import Result
from twin.studies.comparison_view import ComparisonView

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Presented):
    """What `compare` gives: several runs of the same span, times and seed."""

    span: str
    """How long each run was, such as `"14d"`."""
    results: dict[str, Result]
    """Each run's whole result, by the name of its scenario or plant."""
    _plants: dict[str, Plant] = field(kw_only=True, compare=False)
    _mean_from: str | None = field(default=None, kw_only=True)

    @property
    def kpi_units(self) -> dict[str, str]:
        """The unit of each KPI."""
        return {name: unit for result in self.results.values() for name, unit in result.kpi_units.items()}

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """A row for each scenario, and a column for each KPI. `attrs["units"]` has each column's unit.

        Plants without KPIs get the means of their main signals. The signals over time are in `results`.

        - `labels`: head the columns with labels and units.

        ```python
        table = comparison.to_pandas()
        course = comparison.results["ff-fb2"].to_pandas()
        ```
        """
        import pandas as pd

        figures = self._view().figures()
        values = [[own.values[place] for own in figures.values()] for place in range(len(self.results))]
        units = {name: own.unit for name, own in figures.items()}
        captions = {name: own.caption for name, own in figures.items()}
        index = pd.Index(list(self.results), name="scenario")
        return unit_frame(values, index, units, captions.__getitem__ if labels else None)

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the runs over each other, and their KPIs as bars. It gives the figure.

        - `signals`: the signals and KPIs to draw. Unless given, they are those that the plant files limit,
          control, measure or count in a KPI, and that differ most between the runs.

        ```python
        figure = comparison.plot(["tank5.S_O"])
        figure.savefig("comparison.png")
        ```
        """
        return self._view().sketch(signals or ()).draw()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: `for`, each result under `scenarios`, and `kpi_units`."""
        scenarios = {name: result.to_dict() for name, result in self.results.items()}
        return {"for": self.span, "scenarios": scenarios, "kpi_units": self.kpi_units}

    def _overview(self) -> Overview:
        return self._view().overview()

    def _view(self) -> ComparisonView:
        return ComparisonView(self._plants, self.results, self.span, self._mean_from)
