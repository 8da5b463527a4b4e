"""Figures for `--plot`. matplotlib is slow to import, so that waits until a figure is drawn."""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.files.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twin.engine.system import Floats
    from twin.runs.results.captions import Caption, Captions
    from twin.runs.results.result import Result

COLOURS = {"sensor": "#1f6fb2", "actuator": "#d1600a", "loop": "#8a5fb0", "signal": "#2b8a5c"}
FLAT = 1e-4  # a line that moves by less than this share of its size is drawn flat
TITLE_LETTERS = 10  # that fit an inch of a figure's title
PANEL_LETTERS = 52  # that fit a line of a panel's title


@contextmanager
def panels(
    path: Path, count: int, title: str, *, columns: int = 0, height: float = 2.1
) -> Iterator[list["Axes"]]:
    """A grid of empty panels, which is saved to `path` when the block ends. It needs no display."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    columns = columns or (1 if count <= 3 else 2 if count <= 10 else 3)
    rows = max(math.ceil(count / columns), 1)
    with rc_context({"font.size": 9, "text.parse_math": False, "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(max(5 * columns, 9), height * rows + 0.8), layout="constrained")
        # Matplotlib's own wrapping would read the text between two $ as a formula.
        figure.suptitle(wrapped(title, round(TITLE_LETTERS * figure.get_figwidth())), fontsize=12)
        grid = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
        for axes in grid:
            axes.grid(color="0.9")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
        yield grid
        try:
            figure.savefig(path, dpi=110)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def wrapped(text: str, letters: int) -> str:
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


def raised(unit: str) -> str:
    """With its powers as in m³."""
    return unit.replace("m3", "m³").replace("m2", "m²")


def heading(caption: "Caption") -> str:
    """For an axis that has no title above it."""
    return f"{caption.label}, {raised(caption.unit)}" if caption.unit else caption.label


def with_kind(caption: "Caption", kind: str) -> str:
    """A sensor may have the label of what it measures."""
    return caption.label if kind == "signal" else f"{caption.label} ({kind})"


def label(axes: "Axes", title: str, unit: str, across: str = "") -> None:
    axes.set_title(wrapped(title, PANEL_LETTERS), loc="left", fontsize=10)
    axes.set_ylabel(raised(unit) or "–")
    axes.set_xlabel(wrapped(across, PANEL_LETTERS))


def time_axis(days: float) -> tuple[float, str]:
    """The factor on times in days, and the axis label, for a span of this length."""
    return (1, "Time, d") if days > 3 else (24, "Time, h") if days > 1 / 8 else (1440, "Time, min")


def draw_line(axes: "Axes", times: Any, values: "Floats", kind: str = "signal", name: str = "") -> None:
    style = "steps-post" if kind == "actuator" else "default"  # a request holds until the next
    axes.plot(times, values, color=COLOURS[kind], linewidth=1.1, drawstyle=style, label=name)
    axes.margins(x=0)


def draw_band(axes: "Axes", times: Any, low: "Floats", high: "Floats", kind: str = "signal") -> None:
    step: Any = "post" if kind == "actuator" else None
    axes.fill_between(times, low, high, color=COLOURS[kind], alpha=0.22, linewidth=0, step=step)


def plot_result(result: "Result", captions: "Captions", path: Path, title: str) -> None:
    """Signals over time; for a result of one moment, their profile through the plant."""
    if result.members > 1:
        title += f"\nMean of {result.members - len(result.failed):,} members, and the range from 5 to 95 %"
    if len(result.times) > 1:
        _plot_series(result, captions, path, title)
    else:
        _plot_profile(result, captions, path, title)


def _plot_series(result: "Result", captions: "Captions", path: Path, title: str) -> None:
    factor, across = time_axis(result.times[-1])
    columns = dict(zip(result.units, result.series.T, strict=True))
    with panels(path, len(result.highlights), title) as grid:
        for axes, (name, kind) in zip(grid, result.highlights.items(), strict=True):
            caption = captions.signal(name)
            if name in result.bands:
                times, low, _, high = result.bands[name]
                draw_band(axes, times * factor, caption.value(low), caption.value(high), kind)
            draw_line(axes, result.times * factor, caption.value(columns[name]), kind)
            label(axes, with_kind(caption, kind), caption.unit, across)
            low, high = axes.get_ylim()
            if high - low < FLAT * abs(high):
                axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))


def _plot_profile(result: "Result", captions: "Captions", path: Path, title: str) -> None:
    main = [name for name, kind in result.highlights.items() if kind == "signal" and "." in name]
    parts = dict.fromkeys(name.rpartition(".")[2] for name in main)
    others = [name for name in result.highlights if name not in main and name in result.final]
    with panels(path, len(parts) + bool(others), title, columns=2, height=2.8) as grid:
        for axes, part in zip(grid, parts, strict=False):
            _draw_places(axes, result, captions, part)
        if others:
            shown = [(captions.signal(name), result.final[name]) for name in others]
            lines = (wrapped(f"{own.label}: {raised(own.spell(value))}", 70) for own, value in shown)
            grid[-1].text(0, 0.95, "\n".join(lines), va="top", fontsize=8, linespacing=1.4)
            grid[-1].set_title("Sensors and actuators", loc="left", fontsize=10)
            grid[-1].set_axis_off()


def _draw_places(axes: "Axes", result: "Result", captions: "Captions", part: str) -> None:
    """A bar for each place that has this part. All are in the unit of the first."""
    names = [name for name in result.final if name.endswith(f".{part}") and ".film." not in name]
    if not names:
        return
    caption = captions.signal(names[0])
    places = range(len(names))
    bars = axes.bar(places, [caption.value(result.final[name]) for name in names], color=COLOURS["signal"])
    if spreads := [result.quantiles[name] for name in names if name in result.quantiles]:
        low, high = ([caption.value(spread[level]) for spread in spreads] for level in ("p05", "p95"))
        axes.vlines([place + 0.3 for place in places], low, high, color="black")
    axes.bar_label(bars, fmt=_short, fontsize=7, padding=1, rotation=90 * (len(names) > 12))
    labels = (captions.label(name.removesuffix(f".{part}")) for name in names)
    axes.set_xticks(places, [wrapped(own, 30) for own in labels], rotation=35, ha="right", fontsize=7)
    axes.margins(y=0.25)
    label(axes, captions.part(part), caption.unit)


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else "0" if abs(value) < 1e-6 else f"{value:.3g}"
