"""The difference between a test line and its reference. The unit is a block of time, which both share."""

import math
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.files.errors import suggest
from twin.files.units import DAY, Unit, reporting_unit
from twin.plant.schema.control import Dose
from twin.plant.schema.report import LinePair
from twin.report.comparison import FEWEST, LEAST_SHARE, student_95
from twin.report.figure import Figure, Spans, Sum
from twin.report.ticks import Ticks
from twin.runs.results.captions import Caption, Captions
from twin.world.compiled_plant import CompiledPlant

ROLES = ("test", "reference")
BATCHES = 5


@dataclass(frozen=True)
class LineDifference:
    """The test line's mean less the reference's. `margin` is half its 95 % interval, if it has one."""

    name: str
    caption: Caption
    unit: str  # of its numbers
    basis: str
    blocks: int
    reference: float
    test: float
    margin: float

    @property
    def value(self) -> float:
        return self.test - self.reference

    @property
    def verdict(self) -> str:
        if self.blocks < FEWEST:
            return "too few blocks"
        if abs(self.value) <= self.margin + 1e-6 * abs(self.reference):
            return "no difference shown"
        return "lower in the test line" if self.value < 0 else "higher in the test line"


def check_lines(compiled: CompiledPlant) -> None:
    lines = compiled.plant.file.report.lines
    for pair in lines.compare.values() if lines else ():
        (kind, unit), (other_kind, other_unit) = (_kind_of(compiled, pair, role) for role in ROLES)
        if pair.test == pair.reference:
            raise pair.error("reference", "is the same as the test line's.")
        if kind != other_kind:
            raise pair.error((), f"{pair.test} is {kind}, and {pair.reference} is {other_kind}.")
        if (unit.dimension, unit.scale) != (other_unit.dimension, other_unit.scale):
            units = f"{unit.text or 'no unit'}, and {pair.reference} in {other_unit.text or 'none'}"
            raise pair.error((), f"{pair.test} is in {units}. Give both the same unit.")


def _kind_of(compiled: CompiledPlant, pair: LinePair, role: str) -> tuple[str, Unit]:
    file = compiled.plant.file
    name = getattr(pair, role)
    if kpi := file.kpis.get(name):
        if kpi.over == "run":
            raise pair.error(role, f'"{name}" has one value for the whole run. Give it "over: day".')
        return f"a KPI of a {kpi.over}", kpi.unit
    kinds = dict.fromkeys(compiled.names["signals"], "a signal of the model")
    kinds |= dict.fromkeys(file.sensors, "a sensor")
    kinds |= {
        key: "a dose" if isinstance(block, Dose) else "an actuator" for key, block in file.actuators.items()
    }
    if name not in kinds:
        hint = suggest(name, [*file.kpis, *kinds])
        raise pair.error(role, f"there is no such KPI, sensor, actuator or signal.{hint}")
    return kinds[name], reporting_unit(compiled.unit(name))


def compare_lines(
    ticks: Ticks, captions: Captions, figures: dict[str, Figure], start: float, end: float
) -> list[LineDifference]:
    """`figures` are the report's others, by name."""
    lines = ticks.plant.file.report.lines
    if not lines:
        return []
    time = Sum(ticks, ticks.days)
    starts = np.arange(start, end, lines.block * DAY).tolist()
    blocks: list[Spans] = [[(first, min(first + lines.block * DAY, end))] for first in starts]
    blocks = [spans for spans in blocks if time.over(spans) >= LEAST_SHARE * lines.block]
    return [
        _difference(
            name,
            pair,
            [_figure(ticks, captions, figures, getattr(pair, role)) for role in ROLES],
            time,
            blocks,
        )
        for name, pair in lines.compare.items()
    ]


def _figure(ticks: Ticks, captions: Captions, figures: dict[str, Figure], name: str) -> tuple[Figure, str]:
    """With what it rests on."""
    file = ticks.plant.file
    if name in file.kpis:
        return figures[f"kpi_{name}"], "model"
    if name in file.actuators:
        return figures[f"{name}_actual"], figures[f"{name}_actual"].basis
    is_read = name in file.sensors
    values = (ticks.readings[name].value if is_read else ticks.series("estimate", name)[0])[:-1]
    mean = Sum(ticks, values * ticks.days), Sum(ticks, values * 0 + ticks.days)
    unit = reporting_unit(captions.compiled.unit(name)).text
    figure = Figure("KPIs", name, name, unit, *mean).shown_as(captions.signal(name))
    return figure, "readings" if is_read else "model"


def _difference(
    name: str, pair: LinePair, sides: list[tuple[Figure, str]], time: Sum, blocks: list[Spans]
) -> LineDifference:
    """A total is given per day."""
    figure, basis = sides[0]
    per_day = "/d" * figure.is_total
    results = np.array(
        [[own.over(spans) / (time.over(spans) if per_day else 1) for own, _ in sides] for spans in blocks]
    ).reshape(-1, 2)
    results = results[np.isfinite(results).all(axis=1)]
    test, reference = results.mean(axis=0).tolist() if len(results) else (math.nan, math.nan)
    shown = figure.caption
    caption = Caption(label_of(name, pair), shown.unit + per_day, shown.factor, shown.shift)
    margin = margin_of(results[:, 0] - results[:, 1])
    return LineDifference(name, caption, figure.unit + per_day, basis, len(results), reference, test, margin)


def margin_of(differences: Floats) -> float:
    """Half the 95 % interval of their mean.

    One block resembles the next, since the sludge changes slowly. Either way of allowing for that often comes
    out too narrow in a short series, so the wider counts.
    """
    if len(differences) < FEWEST:
        return math.nan
    off = differences - differences.mean()
    return max(_by_batch_means(off), _by_autocorrelation(off)) if off.any() else 0.0


def _by_batch_means(off: Floats) -> float:
    batches = np.array_split(off, min(len(off), BATCHES))
    squares = sum(len(batch) * float(batch.mean()) ** 2 for batch in batches)
    freedom = len(batches) - 1
    return student_95(freedom) * math.sqrt(squares / freedom / len(off))


def _by_autocorrelation(off: Floats) -> float:
    """With a lag-one autocorrelation r, n blocks say as much as n (1 - r) / (1 + r) independent ones."""
    count = len(off)
    squares = float(off @ off)
    alike = float(off[1:] @ off[:-1]) / squares
    alike = min(max(alike + (1 + 3 * alike) / count, 0), 0.99)  # a short series understates it by so much
    independent = max(count * (1 - alike) / (1 + alike), FEWEST - 1)
    return student_95(round(independent) - 1) * math.sqrt(squares / count / (independent - 1))
