"""What a replay hands back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.engine.system import Floats
from twin.plant.loading import Plant
from twin.records.replay_view import column_captions, replay_overview, replay_sketch
from twin.runs.results.frames import unit_frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Replay(Presented):
    """What `replay` gives: the twin's course through a recording, and the scores of its forecasts."""

    scores: dict[str, dict[str, dict[str, float | None]]]
    """By sensor and horizon, as in `scores["nh4"]["6h"]["rmse"]`, in the sensor's unit in `units`.

    `rmse` is the typical error of the forecast, `bias` its mean error, `coverage90` the share of readings
    within its 90 % band, and `count` the number of real readings. `model_rmse` is the error before the
    learned correction. `persistence_rmse`, `mean_rmse` and `regression_rmse` are those of rivals that need no
    model.
    """
    events: list[dict[str, str]]
    """What the twin would have reported, each with its `time`, `signal` and `message`."""
    times: list[str] | list[float]
    """The time of each tick in ISO 8601, or in days for a recording of elapsed time."""
    units: dict[str, str]
    """The unit of each column of `series`."""
    series: Floats
    """An array with a row for each time, and a column for each name in `units`."""
    doubted: dict[str, list[dict[str, str | float]]] = field(default_factory=dict)
    """For each sensor, the spans `from` and `to` in which control would not have used its readings."""
    doubted_share: dict[str, float] = field(default_factory=dict)
    """For each sensor, the share of the recording's time that those spans cover."""
    known: tuple[str, ...] = ()
    """The inputs whose recorded future the forecasts were given."""
    _plant: Plant = field(kw_only=True, compare=False)
    _horizons: tuple[str, ...] = field(kw_only=True)
    _is_new: dict[str, Floats] = field(kw_only=True, compare=False)  # by sensor, the ticks with a new reading
    _scores_start: bool = field(kw_only=True)  # whether the very first forecasts count too

    @property
    def time_column(self) -> str:
        """The name of the table's index: `"time"` for dates, and `"time_d"` for elapsed days."""
        return "time" if isinstance(self.times[0], str) else "time_d"

    @checked
    def to_pandas(self, *, labels: bool = False) -> "pd.DataFrame":
        """Readings, estimates and advice, with a row for each tick. `attrs["units"]` has each column's unit.

        `nh4.forecast_1h` is what was forecast for that row's time, 1 h earlier.

        - `labels`: head the columns with labels and units, and give the numbers in the plant file's units.

        ```python
        table = replayed.to_pandas()
        error = table["nh4.forecast_1h"] - table["nh4"]
        ```
        """
        import pandas as pd

        captions = column_captions(self, self._plant).__getitem__ if labels else None
        return unit_frame(self.series, pd.Index(self.times, name=self.time_column), self.units, captions)

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the readings beside their forecasts, and the twin's advice. It gives the figure.

        - `signals`: the sensors, actuators or signals of the model to draw. Unless given, they are the
          sensors that were scored, and the advice that moves.

        ```python
        figure = replayed.plot(["nh4"])
        figure.savefig("replay.png")
        ```
        """
        return replay_sketch(self, self._plant, signals or (), self._is_new).draw()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: `scores`, `events`, `doubted`, and any `known` inputs."""
        known = {"known": list(self.known)} if self.known else {}
        return {"scores": self.scores, "events": self.events, "doubted": self.doubted} | known

    def _overview(self) -> Overview:
        return replay_overview(self, self._plant)
