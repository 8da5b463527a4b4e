"""What a rehearsal found: for each fault, when it was caught and what it did to the plant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.plant.loading import Plant
from twin.rehearsal.rehearsal_view import rehearsal_overview, rehearsal_sketch
from twin.runs.results.captions import Caption, captions_of
from twin.runs.results.frames import unit_frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class RehearsedCase:
    """One case of a rehearsal, counted from the fault's start. Numbers are in the units of `Rehearsal`."""

    name: str
    """The sensor or actuator and its fault, such as `"nox stuck at zero"`."""
    label: str = field(repr=False)
    """The same in the operator's words."""
    caught_after_s: float | None
    """The seconds until an alarm named the sensor or the actuator, or None if none did."""
    fell_back_on: list[str] = field(repr=False)
    """What control ran on meanwhile, the longest first."""
    kpis: dict[str, float] = field(repr=False)
    """Each KPI, in its unit in `kpi_units`."""
    time_over_s: dict[str, float] = field(repr=False)
    """The seconds spent past each of the plant's forecast limits."""
    used: dict[str, float] = field(repr=False)
    """The amount that each actuator gave, or the mean of a set point, in its unit in `used_units`."""
    harm: float
    """What ranks the cases: the added share of time past limits, plus the share by which use differs."""
    series: Floats = field(repr=False)
    """An array of the true signals, with a row for each tick and a column for each of `signal_units`."""

    def to_dict(self) -> dict[str, Any]:
        """All but `series`, as `--json` prints it."""
        plain = {key: value for key, value in vars(self).items() if key != "series"}
        return plain | {
            "kpis": {name: value if math.isfinite(value) else None for name, value in self.kpis.items()}
        }


@dataclass(frozen=True, repr=False)
class Rehearsal(Presented):
    """What `rehearse` gives: what each fault does to the plant, and when the twin catches it."""

    span: str
    """How long each fault was followed, such as `"2d"`."""
    cases: list[RehearsedCase]
    """The healthy run, the PLC's recipe, and then the faults, the worst first."""
    kpi_units: dict[str, str]
    """The unit of each KPI."""
    used_units: dict[str, str]
    """The unit of what each actuator used."""
    signal_units: dict[str, str]
    """The unit of each column of a case's `series`."""
    notes: list[str]
    """What this rehearsal cannot show for this plant."""
    _plant: Plant = field(kw_only=True, compare=False)

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """A row for each case. `attrs["units"]` has each column's unit.

        The columns are `caught_after_s`, `harm`, `time_over_s.LIMIT`, `used.ACTUATOR` and `kpis.KPI`.

        - `labels`: head the columns with labels and units.

        ```python
        table = rehearsal.to_pandas()
        uncaught = table[table["caught_after_s"].isna()]
        ```
        """
        import pandas as pd

        file = self._plant.file
        captions = {"caught_after_s": Caption("Caught after", "s"), "harm": Caption("Harm")}
        for name, limit in file.forecast.limits.items():
            captions[f"time_over_s.{name}"] = Caption(f"{label_of(name, limit)} past its limit", "s")
        for name, unit in self.used_units.items():
            captions[f"used.{name}"] = Caption(label_of(name, file.actuators[name]), unit)
        captions |= {f"kpis.{name}": captions_of(self._plant).kpi(name) for name in self.kpi_units}
        values = pd.json_normalize([case.to_dict() for case in self.cases])[list(captions)].to_numpy(float)
        index = pd.Index([case.label if labels else case.name for case in self.cases], name="case")
        units = {name: caption.unit for name, caption in captions.items()}
        return unit_frame(values, index, units, captions.__getitem__ if labels else None)

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the four worst faults beside the healthy run and the PLC's recipe. It gives the figure.

        - `signals`: the names to draw. Unless given, they are those that the plant file limits, controls,
          measures or counts in a KPI, and that differ most between these cases.

        ```python
        figure = rehearsal.plot()
        figure.savefig("faults.png")
        ```
        """
        return rehearsal_sketch(self, self._plant, signals or ()).draw()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: `for`, `cases`, their units and `notes`."""
        return {
            "for": self.span,
            "cases": [case.to_dict() for case in self.cases],
            "kpi_units": self.kpi_units,
            "used_units": self.used_units,
            "notes": self.notes,
        }

    def _overview(self) -> Overview:
        return rehearsal_overview(self, self._plant)
