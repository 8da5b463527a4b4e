"""A figure of the report, which can be worked out over the report's spans of time."""

import math
from dataclasses import replace
from typing import Literal

from twin.report.tally import Spans, Sum
from twin.runs.results.captions import Caption

Section = Literal["N2O", "Chemicals and energy", "Limits", "Sensor availability", "Time", "KPIs"]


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

    def daily(self, spans: Spans, days: float) -> float:
        """A total for each of the `days` that the spans hold, so that spans of any length compare."""
        return self.over(spans) / (days if self.is_total else 1)

    def daily_unit(self, unit: str) -> str:
        return unit + "/d" * self.is_total

    @property
    def daily_caption(self) -> Caption:
        return replace(self.caption, unit=self.daily_unit(self.caption.unit))

    def shown_as(self, caption: Caption) -> "Figure":
        """In the unit of this caption, and under its own title."""
        self.caption = replace(caption, label=self.title)
        return self

    def tried(self, basis: str) -> "Figure":
        self.basis = basis
        return self
