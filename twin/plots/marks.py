"""What a panel can hold. Numbers are as people see them, and text is never read as a formula."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from twin.files.numbers import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = {"sensor": "#1f6fb2", "actuator": "#d1600a", "loop": "#8a5fb0", "signal": "#2b8a5c"}
LIMIT_COLOUR = "#c0392b"
UPRIGHT_BARS = 5  # whose names fit side by side


def wrapped(text: str, letters: int) -> str:
    """Matplotlib's own wrapping would read the text between two $ as a formula."""
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


@dataclass(frozen=True)
class Curve:
    """A line. One that `is_held` keeps each value until the next, as a request does."""

    x: Any
    y: Any
    colour: Any = COLOURS["signal"]
    name: str = ""  # in the legend
    style: str = "-"
    width: float = 1.1
    is_held: bool = False
    sets_scale: bool = True

    def draw(self, axes: "Axes") -> Any:
        steps = "steps-post" if self.is_held else "default"
        look = {"color": self.colour, "linewidth": self.width, "markersize": 4, "drawstyle": steps}
        return axes.plot(self.x, self.y, self.style, scaley=self.sets_scale, label=self.name, **look)[0]


@dataclass(frozen=True)
class Dots:
    """Single points, such as readings. Unless a size is given, many are drawn smaller than few."""

    x: Any
    y: Any
    colour: Any = COLOURS["sensor"]
    name: str = ""
    marker: str = "."
    size: float = 0.0

    def draw(self, axes: "Axes") -> Any:
        size = self.size or (4 if len(self.x) < 400 else 1.5)
        return axes.plot(self.x, self.y, self.marker, color=self.colour, markersize=size, label=self.name)[0]


@dataclass(frozen=True)
class Spread:
    """The band between two lines."""

    x: Any
    low: Any
    high: Any
    colour: Any = COLOURS["signal"]
    is_held: bool = False
    name: str = ""

    def draw(self, axes: "Axes") -> Any:
        step: Any = "post" if self.is_held else None
        return axes.fill_between(self.x, self.low, self.high, color=self.colour, alpha=0.22, lw=0, step=step)


@dataclass(frozen=True)
class LimitLine:
    """A limit across the whole panel, with a remark on it."""

    height: float
    remark: str = ""
    name: str = ""

    def draw(self, axes: "Axes") -> Any:
        axes.text(0, self.height, self.remark, color=LIMIT_COLOUR, va="bottom")
        return axes.axhline(self.height, color=LIMIT_COLOUR, linewidth=0.8)


@dataclass(frozen=True)
class Shade:
    """A stretch of time. It does not widen the panel."""

    start: float
    end: float
    name: str = ""

    def draw(self, axes: "Axes") -> Any:
        limits = axes.get_xlim()
        shade = axes.axvspan(self.start, self.end, color="0.6", alpha=0.3, linewidth=0)
        axes.set_xlim(limits)
        return shade


@dataclass(frozen=True)
class Bars:
    """A bar for each of some places or scenarios. `ranges` has the lowest and the highest of each."""

    labels: Sequence[str]
    heights: Sequence[float]
    colour: Any = COLOURS["signal"]
    ranges: Sequence[tuple[float, float]] = ()
    name: str = ""

    def draw(self, axes: "Axes") -> Any:
        count = len(self.labels)
        bars = axes.bar(range(count), self.heights, color=self.colour)
        for place, (low, high) in enumerate(self.ranges):
            axes.vlines(place + 0.3, low, high, color="black")
        figures = [number(height if abs(height) > 1e-6 else 0 * height) for height in self.heights]
        axes.bar_label(bars, figures, fontsize=7, padding=1, rotation=90 * (count > 10))
        if count <= UPRIGHT_BARS:
            axes.set_xticks(range(count), [wrapped(own, 66 // count + 1) for own in self.labels], fontsize=7)
        else:
            labels = [wrapped(own, 30) for own in self.labels]
            axes.set_xticks(range(count), labels, rotation=35, ha="right", fontsize=7)
        axes.set_xlim(-0.6, count - 0.4)  # a bar that has no value keeps its place
        axes.margins(y=0.25)
        return bars


@dataclass(frozen=True)
class Listing:
    """Lines of text, in place of a diagram."""

    lines: Sequence[str]
    name: str = ""

    def draw(self, axes: "Axes") -> Any:
        axes.set_axis_off()
        text = wrapped("\n".join(self.lines), 70)
        return axes.text(0, 0.95, text, va="top", fontsize=8, linespacing=1.4)


PanelMark = Curve | Dots | Spread | LimitLine | Shade | Bars | Listing


def signal_curve(x: Any, y: Any, kind: str, name: str = "") -> Curve:
    """In the colour of its kind: sensor, actuator, loop or signal."""
    return Curve(x, y, COLOURS[kind], name, is_held=kind == "actuator")


def signal_spread(x: Any, low: Any, high: Any, kind: str) -> Spread:
    return Spread(x, low, high, COLOURS[kind], is_held=kind == "actuator")


def graded_colour(place: int, count: int) -> Any:
    """For things that have an order, such as the cells of a filter."""
    from matplotlib import colormaps

    return colormaps["viridis"](0.85 * place / max(count - 1, 1))
