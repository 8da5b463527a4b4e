"""A figure before it is drawn: its title and its panels."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from twin.files.errors import InputError
from twin.plots.marks import PanelMark

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DATES = "dates"  # as a panel's `across`: its x are days since 1970


@dataclass(frozen=True)
class Panel:
    """One diagram. `unit` is that of its height, and `across` labels its other axis."""

    title: str
    unit: str
    across: str
    marks: Sequence[PanelMark]
    starts_at_zero: bool = False


@dataclass(frozen=True)
class Sketch:
    """Panels row by row. Marks that have a name are listed once, in a legend below them all."""

    title: str
    panels: Sequence[Panel]
    columns: int = 0  # by the number of panels unless given
    height: float = 2.1  # of a row, in inches

    def draw(self) -> "Figure":
        from twin.plots.drawing import draw  # matplotlib is slow to import

        return draw(self)


def save_figure(figure: "Figure", path: Path) -> None:
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def time_axis(days: Any) -> tuple[Any, str]:
    """Times in days as a panel's x, in a unit that suits the last of them, and its `across`."""
    days = np.asarray(days, float)
    factor, unit = (1, "d") if days[-1] > 3 else (24, "h") if days[-1] > 1 / 8 else (1440, "min")
    return days * factor, f"Time, {unit}"


def clock_days(times: Sequence[Any]) -> np.ndarray:
    """Days since 1970 on the plant's own clock, of times in ISO 8601. Elapsed days stay as they are."""
    if not isinstance(times[0], str):
        return np.array(times, float)
    clock = np.array([time[:19] for time in times], "datetime64[s]")
    # The hour that comes twice when daylight saving ends must not turn the axis back.
    days: np.ndarray = np.maximum.accumulate((clock - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"))
    return days


def with_kind(label: str, kind: str) -> str:
    """A sensor may have the label of what it measures."""
    return label if kind == "signal" else f"{label} ({kind})"
