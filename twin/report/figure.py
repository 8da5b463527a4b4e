"""A figure of the report, which can be worked out over any spans of time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from twin.engine.system import Floats
from twin.files.expressions import Expression
from twin.files.units import PLAIN, Unit, require_like
from twin.plant.loading import Plant
from twin.report.ticks import Ticks
from twin.runs.results.captions import Caption

Spans = Sequence[tuple[float, float]]
Section = Literal["N2O", "Chemicals and energy", "Limits", "Sensor availability", "Time", "KPIs"]


class Sum:
    """A total over any spans of time, of an amount for each interval in which the service ran.

    NaN is unknown, and is passed over unless the sum must be `complete`.
    """

    def __init__(self, ticks: Ticks, amounts: Floats, *, complete: bool = False) -> None:
        known = ticks.ran & np.isfinite(amounts)
        self._times = ticks.times
        self._running = np.append(0, np.cumsum(np.where(known, amounts, 0)))
        self._known = np.append(0, np.cumsum(known))
        self._missed = np.append(0, np.cumsum(ticks.ran & ~known & complete))

    def over(self, spans: Spans) -> float:
        total, known, missed = (
            float(np.diff(np.interp(np.reshape(spans, (-1, 2)), self._times, running)).sum())
            for running in (self._running, self._known, self._missed)
        )
        return total if known and not missed else math.nan


class Figure:
    """A total, or the ratio of two. `name` and `unit` are the CSV's, and the page shows its `caption`."""

    def __init__(
        self, section: Section, name: str, title: str, unit: str, top: Sum, bottom: Sum | None = None
    ) -> None:
        self.section = section
        self.name = name
        self.caption = Caption(title, unit)
        self.unit = unit
        self._top = top
        self._bottom = bottom
        self.basis = ""  # what it rests on; only a figure that has one is compared in a trial

    @property
    def title(self) -> str:
        return self.caption.label

    @property
    def is_total(self) -> bool:
        return self._bottom is None

    def over(self, spans: Spans) -> float:
        bottom = self._bottom.over(spans) if self._bottom else 1.0
        return self._top.over(spans) / bottom if bottom > 0 else math.nan

    def shown_as(self, caption: Caption) -> "Figure":
        """In the unit of this caption, and under its own title."""
        self.caption = replace(caption, label=self.title)
        return self

    def tried(self, basis: str) -> "Figure":
        self.basis = basis
        return self


def settled(plant: Plant, formula: Expression, unit: Unit = PLAIN) -> float:
    """In g, m³ and d. A report runs no model, so it cannot work out an expression."""
    parameter = plant.parameters.get(formula.name or "")
    given = parameter.unit if parameter else formula.unit
    try:
        if given and PLAIN not in (given, unit):
            require_like(given, unit)
    except ValueError as error:
        raise formula.error(str(error)) from None
    if parameter:
        return parameter.value
    if formula.number is None:
        raise formula.error("a report needs a number here, or the name of a parameter.")
    return formula.number if formula.unit else float(unit.inward(formula.number))
