"""The difference between a test line and its reference. The unit is a block of time, which both share."""

import math
from dataclasses import dataclass, replace

import numpy as np

from twin.files.descriptions import label_of
from twin.files.errors import suggest
from twin.files.units import DAY, Unit, reporting_unit
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose
from twin.plant.schema.report import LinePair
from twin.report.comparison import LEAST_SHARE
from twin.report.confidence import FEWEST, finding, margin_of
from twin.report.figure import Figure
from twin.report.periods import Period
from twin.report.tally import Spans, Sum, Tally
from twin.runs.results.captions import Caption, Captions
from twin.world.compiled_plant import CompiledPlant

ROLES = ("test", "reference")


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
        return finding(self.value, self.margin, self.reference, "in the test line")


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


def line_blocks(plant: Plant, span: Period) -> Spans:
    lines = plant.file.report.lines
    if not lines:
        return []
    length = lines.block * DAY
    return [
        (first, min(first + length, span.end)) for first in np.arange(span.start, span.end, length).tolist()
    ]


def compare_lines(
    tally: Tally, captions: Captions, figures: dict[str, Figure], spans: Spans
) -> list[LineDifference]:
    """`figures` are the report's others, by name. `spans` are from `line_blocks`."""
    lines = tally.ticks.plant.file.report.lines
    if not lines:
        return []
    time = tally.time
    blocks: list[Spans] = [[span] for span in spans if time.over([span]) >= LEAST_SHARE * lines.block]
    return [
        _difference(
            name,
            pair,
            [_figure(tally, captions, figures, getattr(pair, role)) for role in ROLES],
            time,
            blocks,
        )
        for name, pair in lines.compare.items()
    ]


def _figure(tally: Tally, captions: Captions, figures: dict[str, Figure], name: str) -> tuple[Figure, str]:
    """With what it rests on."""
    ticks = tally.ticks
    file = ticks.plant.file
    if name in file.kpis:
        return figures[f"kpi_{name}"], "model"
    if name in file.actuators:
        return figures[f"{name}_actual"], figures[f"{name}_actual"].basis
    is_read = name in file.sensors
    values = (ticks.readings(name).value if is_read else ticks.series("estimate", name)[0])[:-1]
    unit = reporting_unit(captions.compiled.unit(name)).text
    figure = Figure("KPIs", name, name, unit, *tally.mean(values)).shown_as(captions.signal(name))
    return figure, "readings" if is_read else "model"


def _difference(
    name: str, pair: LinePair, sides: list[tuple[Figure, str]], time: Sum, blocks: list[Spans]
) -> LineDifference:
    figure, basis = sides[0]
    results = np.array(
        [[own.daily(spans, time.over(spans)) for own, _ in sides] for spans in blocks]
    ).reshape(-1, 2)
    results = results[np.isfinite(results).all(axis=1)]
    test, reference = results.mean(axis=0).tolist() if len(results) else (math.nan, math.nan)
    caption = replace(figure.daily_caption, label=label_of(name, pair), is_on_off=False)
    margin = margin_of(results[:, 0] - results[:, 1])
    return LineDifference(
        name, caption, figure.daily_unit(figure.unit), basis, len(results), reference, test, margin
    )
