"""Figures for `--plot`. matplotlib is slow to import, so that waits until a figure is drawn."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.files.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from twin.engine.system import Floats
    from twin.runs.results.result import Result

COLOURS = {"sensor": "#1f6fb2", "actuator": "#d1600a", "loop": "#8a5fb0", "signal": "#2b8a5c"}
FLAT = 1e-4  # a line that moves by less than this share of its size is drawn flat


@contextmanager
def panels(path: Path, count: int, title: str, *, columns: int = 0) -> Iterator[list["Axes"]]:
    """A grid of empty panels, which is saved to `path` when the block ends. It needs no display."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    columns = columns or (1 if count <= 3 else 2 if count <= 10 else 3)
    rows = max(math.ceil(count / columns), 1)
    with rc_context({"font.size": 9, "text.parse_math": False, "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(max(5 * columns, 9), 2 * rows + 0.8), layout="constrained")
        figure.suptitle(title, fontsize=12, wrap=True)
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


def label(axes: "Axes", title: str, unit: str, across: str = "") -> None:
    axes.set_title(title, loc="left", fontsize=10)
    axes.set_ylabel(unit.replace("m3", "m³").replace("m2", "m²") or "–")
    axes.set_xlabel(across)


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


def plot_result(result: "Result", path: Path, title: str) -> None:
    """Signals over time; for a result of one moment, their profile through the plant."""
    if result.members > 1:
        title += f"\nMean of {result.members - len(result.failed):,} members, and the range from 5 to 95 %"
    if len(result.times) > 1:
        _plot_series(result, path, title)
    else:
        _plot_profile(result, path, title)


def _plot_series(result: "Result", path: Path, title: str) -> None:
    factor, across = time_axis(result.times[-1])
    columns = dict(zip(result.units, result.series.T, strict=True))
    with panels(path, len(result.highlights), title) as grid:
        for axes, (name, kind) in zip(grid, result.highlights.items(), strict=True):
            if name in result.bands:
                times, low, _, high = result.bands[name]
                draw_band(axes, times * factor, low, high, kind)
            draw_line(axes, result.times * factor, columns[name], kind)
            label(axes, name if kind == "signal" else f"{name} ({kind})", result.units[name], across)
            low, high = axes.get_ylim()
            if high - low < FLAT * abs(high):
                axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))


def _plot_profile(result: "Result", path: Path, title: str) -> None:
    main = [name for name, kind in result.highlights.items() if kind == "signal" and "." in name]
    parts = dict.fromkeys(name.rpartition(".")[2] for name in main)
    others = [name for name in result.highlights if name not in main and name in result.final]
    with panels(path, len(parts) + bool(others), title, columns=2) as grid:
        for axes, part in zip(grid, parts, strict=False):
            names = [name for name in result.final if name.endswith(f".{part}") and ".film." not in name]
            places = [name.removesuffix(f".{part}") for name in names]
            bars = axes.bar(places, [result.final[name] for name in names], color=COLOURS["signal"])
            if spreads := [result.quantiles[name] for name in names if name in result.quantiles]:
                low, high = ([spread[level] for spread in spreads] for level in ("p05", "p95"))
                axes.vlines([place + 0.3 for place in range(len(places))], low, high, color="black")
            axes.bar_label(bars, fmt=_short, fontsize=7, padding=1, rotation=90 * (len(names) > 12))
            axes.set_xticks(range(len(places)), places, rotation=35, ha="right", fontsize=7)
            axes.margins(y=0.25)
            label(axes, part, result.units[names[0]] if names else "")
        if others:
            lines = (f"{name:<16} {_short(result.final[name]):>8} {result.units[name]}" for name in others)
            grid[-1].text(0, 0.95, "\n".join(lines), va="top", family="monospace", fontsize=8)
            grid[-1].set_title("Sensors and actuators", loc="left", fontsize=10)
            grid[-1].set_axis_off()


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else "0" if abs(value) < 1e-6 else f"{value:.3g}"
