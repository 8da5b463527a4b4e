"""What a calibration found: values, intervals, scores and warnings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.arguments.checking import checked
from twin.calibration.calibration_view import calibration_overview, calibration_sketch
from twin.calibration.fitted_file import refuse_inputs, write_fitted
from twin.calibration.intervals import SAME, half_widths, tangles
from twin.calibration.least_squares import Fit, FitReadings, Mask
from twin.calibration.parameters import FitParameter
from twin.calibration.plausibility import AT_BOUND
from twin.display.overview import Overview, Presented
from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.runs.results.captions import captions_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LOOSE = 0.2  # a half width, as a position: about 20 %
VAGUE = 0.7  # likewise: a factor of 2


@dataclass(frozen=True)
class Estimate:
    """One fitted parameter, in its own unit."""

    value: float
    """The fitted value."""
    low: float | None
    """The lower end of its 95 % interval, or None where the data set none."""
    high: float | None
    """The upper end, likewise."""
    start: float
    """The value before the fit."""
    unit: str
    """The unit of these four."""


@dataclass(frozen=True)
class FittedSeries:
    """One column's readings, and the model before and after the fit."""

    unit: str
    """The unit of the readings and of the model's values."""
    times: list[Any] = field(repr=False)
    """The time of each reading in ISO 8601, or in days for a recording of elapsed time."""
    measured: Floats = field(repr=False)
    """The readings."""
    start: Floats = field(repr=False)
    """The model at those times, before the fit."""
    fitted: Floats = field(repr=False)
    """The model at those times, after the fit."""
    held_out: Mask = field(repr=False)
    """Whether each reading was left out of the second fit, which is scored on those."""


@dataclass(frozen=True, repr=False)
class Calibration(Presented):
    """What `calibrate` gives: the fitted parameters, how well they fit, and any reasons for doubt."""

    parameters: dict[str, Estimate]
    """Each fitted parameter, with its interval."""
    scores: dict[str, dict[str, float | None]]
    """For each column that was compared, its errors in its own unit, and the counts of its readings.

    `start_rmse` is the error before the fit, and `rmse` after it. `held_out_rmse` is that on the readings
    left out, and `held_out_mean_rmse` that of a constant there.
    """
    warnings: list[str]
    """All warnings, with the `doubts` first."""
    converged: bool
    """Whether the search came to rest."""
    comparisons: dict[str, FittedSeries]
    """For each column that was compared, its readings beside the model."""
    plant: Plant
    """The plant before the fit."""
    recording: Path
    """The name of the recording."""
    doubts: list[str] = field(default_factory=list)
    """The reasons not to trust the fit."""
    cautions: list[str] = field(default_factory=list)
    """The other warnings, with labels for people to read."""
    tracking: dict[str, Any] = field(default_factory=dict)
    """After a fit with `tracking`, the keys of that block which change in the plant file."""
    forecasts: dict[str, Any] = field(default_factory=dict)
    """After such a fit, a replay's scores `before` and `after`, of forecasts that start `from` a time on."""

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """A row for each parameter, with `value`, `low`, `high`, `start` and `unit`.

        `attrs["units"]` has each row's unit too.

        - `labels`: index the rows by label.

        ```python
        table = fitted.to_pandas()
        table["value"] / table["start"]
        ```
        """
        import pandas as pd

        rows = [asdict(own) for own in self.parameters.values()]
        names = list(map(captions_of(self.plant).with_name, self.parameters) if labels else self.parameters)
        table = pd.DataFrame(rows, pd.Index(names, name="parameter"), [own.name for own in fields(Estimate)])
        table = table.astype({"low": float, "high": float})
        table.attrs["units"] = table["unit"].to_dict()
        return table

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the readings, with the model before and after the fit. It gives the figure.

        - `signals`: which of the compared columns to draw. Up to 12 are drawn unless it is given.

        ```python
        figure = fitted.plot()
        figure.savefig("fit.png")
        ```
        """
        return calibration_sketch(self, signals or ()).draw()

    def _overview(self) -> Overview:
        return calibration_overview(self)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: `parameters`, `scores`, `warnings` and `converged`."""
        parameters = {name: asdict(own) for name, own in self.parameters.items()}
        chosen = {"tracking": self.tracking, "forecasts": self.forecasts} if self.forecasts else {}
        return {
            "parameters": parameters,
            "scores": self.scores,
            "warnings": self.warnings,
            "converged": self.converged,
            **chosen,
        }

    @checked
    def save(self, path: str | PathLike[str]) -> None:
        """Write a copy of the plant file with the fitted values. One that had no effect is not marked.

        - `path`: the new file. It may be neither the plant file nor the recording.

        ```python
        fitted.save("fitted.yaml")
        twin.simulate("fitted.yaml", "7d")
        ```
        """
        refuse_inputs(Path(path), self.plant, self.recording)
        moved = {
            n: own for n, own in self.parameters.items() if own.value != own.start or own.low is not None
        }
        values = {name: self.plant.parameters[name].unit.inward(own.value) for name, own in moved.items()}
        notes = {name: self._note(own) for name, own in moved.items()}
        write_fitted(self.plant, values, notes, self.doubts, Path(path), self.tracking)

    def _note(self, own: Estimate) -> str:
        if own.low is None or own.high is None:
            return f"to {self.recording.name} (which does not determine it)"
        return f"to {self.recording.name} (95 % interval {own.low:.5g} to {own.high:.5g})"


@dataclass(frozen=True)
class Undetermined:
    """The parameters that the readings leave open."""

    tangled: list[list[str]] = field(default_factory=list)  # groups whose changes make up for each other
    idle: list[str] = field(default_factory=list)
    vague: list[str] = field(default_factory=list)

    def sentences(self, called: Callable[[str], str] = str) -> list[str]:
        """`called` gives the words for a parameter's name."""
        found = [
            f"The data cannot tell {', '.join(map(called, others))} and {called(last)} apart: a change of "
            "one is made up for by the rest. Fix one of them, or add another kind of measurement."
            for *others, last in self.tangled
        ]
        found += [
            f"{called(name)} has no effect on these readings, and keeps its value." for name in self.idle
        ]
        found += [f"The data barely determine {called(name)}." for name in self.vague]
        return list(dict.fromkeys(found))


def estimate(
    plant: Plant, parameters: Sequence[FitParameter], readings: FitReadings, fit: Fit, used: Mask, felt: Mask
) -> tuple[dict[str, Estimate], Undetermined]:
    """`felt` marks the parameters that have an effect on the readings."""
    point = fit.point
    names = [parameter.name for parameter, own in zip(parameters, felt, strict=True) if own]
    slopes = (point.slopes / fit.noise[:, None])[used][:, felt]
    places = np.cumsum(used) - 1
    series = [places[own][used[own]] for own in readings.series]
    found = half_widths(slopes, (point.misfit / fit.noise)[used], point.model[used], series)
    widths = dict(zip(names, found.tolist(), strict=True))
    undetermined = Undetermined()
    for group, index in tangles(slopes):
        own = [names[place] for place in group]
        if index > SAME:
            widths |= dict.fromkeys(own, math.inf)
        if max(widths[name] for name in own) > LOOSE:
            undetermined.tangled.append(own)
    tangled = {name for group in undetermined.tangled for name in group}
    estimates = {}
    for parameter, position in zip(parameters, point.position.tolist(), strict=True):
        start = float(parameter.unit.outward(plant.parameters[parameter.name].value))
        if (width := widths.get(parameter.name)) is None:
            estimates[parameter.name] = Estimate(start, None, None, start, parameter.unit.text)
            undetermined.idle.append(parameter.name)
            continue
        estimates[parameter.name] = Estimate(
            *interval(parameter, position, width), start, parameter.unit.text
        )
        is_free = min(abs(position - end) for end in parameter.stops) >= AT_BOUND
        is_wide = width > VAGUE * max(1, abs(position) if parameter.step else 1)
        if is_free and is_wide and parameter.name not in tangled:
            undetermined.vague.append(parameter.name)
    return estimates, undetermined


def interval(
    parameter: FitParameter, position: float, width: float
) -> tuple[float, float | None, float | None]:
    def shown(place: float) -> float:
        return float(parameter.unit.outward(parameter.value(np.clip(place, *parameter.ends))))

    if width > (math.inf if parameter.step else math.log(1000)) or math.isinf(width):
        return shown(position), None, None
    return shown(position), shown(position - width), shown(position + width)
