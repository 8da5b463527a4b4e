"""A sketch as a matplotlib figure. It needs no display, and pyplot never learns of it."""

import io
import math
from typing import Any

from matplotlib import dates, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twin.files.numbers import raised
from twin.plots.marks import Curve, wrapped
from twin.plots.sketch import DATES, Panel, Sketch

FLAT = 1e-4  # a line that moves by less than this share of its size is drawn flat
TITLE_LETTERS = 10  # that fit an inch of a figure's title
PANEL_LETTERS = 52  # that fit a line of a panel's title
LEGEND_LETTERS = 40
_STYLE: Any = {"font.size": 9, "text.parse_math": False, "axes.formatter.useoffset": False}


class NotebookFigure(Figure):
    """A figure that a notebook shows as a cell's value, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def draw(sketch: Sketch) -> Figure:
    count = len(sketch.panels)
    columns = min(sketch.columns, count) or (1 if count <= 3 else 2 if count <= 10 else 3)
    rows = max(math.ceil(count / columns), 1)
    with rc_context(_STYLE):
        size = max(5 * columns, 9), sketch.height * rows + 0.8
        figure = NotebookFigure(figsize=size, dpi=110, layout="constrained")
        figure.suptitle(wrapped(raised(sketch.title), round(TITLE_LETTERS * size[0])), fontsize=12)
        named: dict[str, Any] = {}
        for place, panel in enumerate(sketch.panels, 1):
            named |= _draw_panel(figure.add_subplot(rows, columns, place), panel)
        if named:
            names = [wrapped(raised(name), LEGEND_LETTERS) for name in named]
            across = max(min(len(named), columns + 1), min(len(named), 3))
            figure.legend(named.values(), names, loc="outside lower center", ncols=across, frameon=False)
    return figure


def _draw_panel(axes: Axes, panel: Panel) -> dict[str, Any]:
    """Returns what was drawn of the marks that have a name."""
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    if any(isinstance(mark, Curve) and mark.style == "-" for mark in panel.marks):
        axes.margins(x=0)
    drawn = {mark.name: mark.draw(axes) for mark in panel.marks}
    axes.set_title(wrapped(panel.title, PANEL_LETTERS), loc="left", fontsize=10)
    axes.set_ylabel(raised(panel.unit) or "–")
    if panel.across == DATES:
        _mark_dates(axes)
    else:
        axes.set_xlabel(wrapped(raised(panel.across), PANEL_LETTERS))
    low, high = axes.get_ylim()
    if panel.starts_at_zero:
        axes.set_ylim(min(low, 0), 1.05 * high)
    elif high - low < FLAT * abs(high):
        axes.set_ylim(high - 0.05 * abs(high), high + 0.05 * abs(high))
    return {name: artist for name, artist in drawn.items() if name}


def _mark_dates(axes: Axes) -> None:
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
