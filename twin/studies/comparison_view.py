"""A comparison as people see it: its table and its figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from twin.display.overview import Overview, TextTable
from twin.engine.system import Floats
from twin.files.units import Unit, reporting_unit
from twin.plant.loading import Plant
from twin.plant.scenarios import combined
from twin.plots.marks import Bars, Curve
from twin.plots.sketch import Panel, Sketch, time_axis
from twin.runs.results.captions import Caption, captions_of
from twin.runs.results.declared_signals import Interest, declared_signals, instrumented, kind_of
from twin.runs.results.panel_choice import (
    VISIBLE,
    choose_panels,
    difference,
    movement,
    named_signals,
    without_echoes,
)
from twin.runs.results.result import Result

MOST_SIGNALS = 9
MOST_KPIS = 6


@dataclass(frozen=True)
class ComparedFigure:
    """A KPI or a signal's mean, with a value in `unit` for each run."""

    caption: Caption
    unit: str
    values: list[float]


@dataclass(frozen=True)
class ComparisonView:
    """Where plants give one name different units, the first plant's is shown."""

    plants: Mapping[str, Plant]
    results: Mapping[str, Result]
    span: str
    mean_from: str | None

    def overview(self) -> Overview:
        rows = [own.caption.row(*own.values) for own in self.figures().values()]
        header = ["KPI" if self._kpis() else "Mean of", *self._headings(), "Unit"]
        return Overview(self._title(), [TextTable(header, rows)])

    def figures(self) -> dict[str, ComparedFigure]:
        return self._kpis() or {name: self._means(name) for name in self._differing()}

    def sketch(self, signals: Sequence[str]) -> Sketch:
        kpis = self._kpis()
        known = dict.fromkeys(name for run in self.results.values() for name in run.units)
        if named := named_signals(signals, [*known, *kpis], next(iter(self.plants.values()))):
            courses = [name for name in named if name in known]
            bars = [name for name in named if name not in known]
        else:
            courses = self._differing() if len(next(iter(self.results.values())).times) > 1 else []
            kpis = kpis if kpis or courses else self.figures()
            unlike = [name for name, own in kpis.items() if movement(np.array(own.values))]
            with_values = [name for name, own in kpis.items() if np.isfinite(own.values).any()]
            bars = (unlike or with_values)[:MOST_KPIS]
        return Sketch(
            self._title(), [*map(self._course, courses), *(self._bars(kpis[name]) for name in bars)]
        )

    def _title(self) -> str:
        first, *others = self.plants.values()
        own = combined(list(self.plants))
        shared = [name for name in first.played if all(name in other.played for other in others)]
        labels = dict.fromkeys(plant.label for plant in self.plants.values())
        parts = [" and ".join(labels), *(first.scenario_label(name) for name in shared if name not in own)]
        counted = f", counted from {self.mean_from}" if self.mean_from else ""
        return f"{', '.join(parts)}: {self.span}, simulated{counted}"

    def _headings(self) -> list[str]:
        """A name that stands for scenarios gives way to their labels."""
        return [
            " + ".join(map(plant.scenario_label, parts))
            if {*(parts := combined([name]))} <= {*plant.played}
            else name
            for name, plant in self.plants.items()
        ]

    def _kpis(self) -> dict[str, ComparedFigure]:
        figures: dict[str, ComparedFigure] = {}
        for plant in self.plants.values():
            for name, kpi in plant.file.kpis.items():
                if name not in figures:
                    values = [self._kpi(key, name, kpi.unit) for key in self.plants]
                    figures[name] = ComparedFigure(captions_of(plant).kpi(name), kpi.unit.text, values)
        return figures

    def _kpi(self, key: str, name: str, unit: Unit) -> float:
        if name not in self.results[key].kpis:
            return nan
        return _converted(self.results[key].kpis[name], self.plants[key].file.kpis[name].unit, unit)

    def _owner(self, name: str) -> str:
        return next(key for key, run in self.results.items() if name in run.units)

    def _in_common_unit(self, key: str, name: str, values: Floats | float) -> Floats:
        own, common = (
            reporting_unit(captions_of(self.plants[one]).compiled.unit(name))
            for one in (key, self._owner(name))
        )
        return np.asarray(values if own == common else np.vectorize(_converted)(values, own, common))

    def _columns(self, name: str) -> dict[str, Floats]:
        return {
            key: self._in_common_unit(key, name, run.series[:, list(run.units).index(name)])
            for key, run in self.results.items()
            if name in run.units
        }

    def _means(self, name: str) -> ComparedFigure:
        owner = self._owner(name)
        means = [
            float(self._in_common_unit(key, name, run.mean[name])) if name in run.mean else nan
            for key, run in self.results.items()
        ]
        return ComparedFigure(
            captions_of(self.plants[owner]).signal(name), self.results[owner].units[name], means
        )

    def _differing(self) -> list[str]:
        """What sensors measure is taken free of their noise."""
        declared: dict[str, Interest] = {}
        for plant in self.plants.values():
            for name, why in declared_signals(captions_of(plant).compiled, as_read=False).items():
                declared[name] = min(why, declared.get(name, why))

        def shows(name: str) -> float:
            columns = list(self._columns(name).values())
            # What only some runs have, such as a loop, is a difference too, but one that ranks last.
            is_new = len(columns) < len(self.results) and movement(np.array(columns)) > 0
            return difference(columns) or VISIBLE * is_new

        def course(name: str) -> Floats:
            return np.concatenate(list(self._columns(name).values()))

        declared = without_echoes(declared, course, instrumented(*self.plants.values()))
        return choose_panels(declared, shows, MOST_SIGNALS, by_size=True)

    def _course(self, name: str) -> Panel:
        plant = self.plants[self._owner(name)]
        caption = captions_of(plant).signal(name)
        is_held = kind_of(plant, name) == "actuator"
        times, across = time_axis(self.results[self._owner(name)].times)
        columns = self._columns(name)
        style = "-" if len(times) > 1 else "o"
        curves = [
            Curve(times, caption.value(columns[key]), f"C{place}", heading, style, 0.9, is_held)
            for place, (key, heading) in enumerate(zip(self.results, self._headings(), strict=True))
            if key in columns
        ]
        return Panel(caption.label, caption.unit, across, curves)

    def _bars(self, figure: ComparedFigure) -> Panel:
        colours = [f"C{place}" for place in range(len(self.results))]
        bars = Bars(self._headings(), [figure.caption.value(value) for value in figure.values], colours)
        return Panel(figure.caption.label, figure.caption.unit, "", [bars])


def _converted(value: float, own: Unit, wanted: Unit) -> float:
    """It has no value if the units are of different things."""
    if own == wanted:
        return value
    return float(wanted.outward(own.inward(value))) if own.dimension == wanted.dimension else nan
