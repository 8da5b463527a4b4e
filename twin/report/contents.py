"""All that a report says, from history and the plant file."""

import math
from dataclasses import dataclass
from pathlib import Path

from connectors.history import read_history
from twin.files.document import read_text, version_of
from twin.files.errors import InputError
from twin.files.times import iso
from twin.files.units import DAY
from twin.plant.connections import influx_settings
from twin.plant.loading import Plant
from twin.records.series import REPEAT
from twin.report import comparison, operation, periods
from twin.report.comparison import CountedTurn, Difference
from twin.report.figure import Figure, Spans, Sum
from twin.report.lines import LineDifference, check_lines, compare_lines
from twin.report.n2o import Emissions
from twin.report.periods import Period
from twin.report.ticks import LONGEST, Ticks
from twin.runs.results.captions import Captions
from twin.world.compiled_plant import compile_plant

MOST_DAYS = 3660


@dataclass(frozen=True)
class Report:
    """The figures of a report, and the periods over which they are given."""

    plant: Plant
    by: str
    span: Period
    periods: list[Period]
    figures: dict[str, Figure]
    method: list[str]
    blocks: list[CountedTurn]
    pairs: list[tuple[CountedTurn, CountedTurn]]
    differences: list[Difference]
    lines: list[LineDifference]
    version: str  # of the plant file with which the report is made
    emulated_hours: Sum
    whole_cycles: list[Period] | None  # None unless the plant has just one SBR
    repeated: list[str]  # the figures that say by the model what another says, which the page leaves out

    def factor_spans(self, period: Period) -> Spans:
        """An SBR takes its load early in a cycle and emits late, so only whole cycles have a factor."""
        if self.whole_cycles is None:
            return period.spans
        return [(own.start, own.end) for own in self.whole_cycles if period.start < own.end <= period.end]

    def table(self) -> tuple[list[str], list[list[str | float]]]:
        zone = self.plant.file.timezone
        figures = self.figures.values()
        header = [f"{figure.name} [{figure.unit}]" if figure.unit else figure.name for figure in figures]
        return [self.by, "from", "to", "arm", *header, "whole", "emulated_h [h]"], [
            [
                *(period.label, iso(period.start, zone), iso(period.end, zone), self.arm(period)),
                *(float(f"{figure.over(period.spans):.6g}") for figure in figures),
                int(period.whole),
                round(self.emulated_hours.over(period.spans), 4),
            ]
            for period in self.periods
        ]

    def trial_table(self) -> tuple[list[str], list[list[str | float]]]:
        header = [
            "figure",
            "unit",
            "rests_on",
            "pairs",
            "recipe",
            "twin",
            "difference",
            "low",
            "high",
            "verdict",
        ]
        return header, [
            [
                *(own.figure.name, own.unit, own.figure.basis, own.pairs, own.recipe, own.twin, own.value),
                *(own.value - own.margin, own.value + own.margin, own.verdict),
            ]
            for own in self.differences
        ]

    def lines_table(self) -> tuple[list[str], list[list[str | float]]]:
        header = ["figure", "unit", "rests_on", "blocks", "reference", "test", "difference", "low", "high"]
        return [*header, "verdict"], [
            [
                *(own.name, own.unit, own.basis, own.blocks, own.reference, own.test, own.value),
                *(own.value - own.margin, own.value + own.margin, own.verdict),
            ]
            for own in self.lines
        ]

    def arm(self, period: Period) -> str:
        """Of the trial's block in which the period's middle lies."""
        middle = (period.start + period.end) / 2
        turns = (block.turn for block in self.blocks)
        return next((turn.arm for turn in turns if 0 <= middle - turn.start < turn.length), "")


class _NotRunning(Sum):
    """The hours in which the service did not run."""

    def over(self, spans: Spans) -> float:
        ran = super().over(spans)
        return (
            round(sum(end - start for start, end in spans) / 3600 - (0 if math.isnan(ran) else ran), 6) + 0.0
        )


def make_report(plant: Plant, folder: Path, window: tuple[int | None, int | None], by: str) -> Report:
    """`window` is in epoch milliseconds, and `by` is "day" or "cycle". May raise HistoryError."""
    if by == "cycle" and not plant.sbr:
        raise InputError(f"--by: {plant.name} has no SBR, and so no cycles. Use --by day.")
    emissions = Emissions(plant)
    captions = Captions(compile_plant(plant))
    check_lines(captions.compiled)
    influx = influx_settings(plant)
    # The ticks and readings just outside the window tell what held at its ends.
    margin = round(1000 * (2 * REPEAT + LONGEST * plant.file.tick * DAY))
    first, last = (
        None if ms is None else ms + side * margin for ms, side in zip(window, (-1, 1), strict=True)
    )
    ticks = Ticks(
        plant, lambda kind, names: read_history(folder, plant.name, influx, first, last, kind, names)
    )
    start, end = _ends(ticks, window)
    idle = Figure("Time", "not_running_h", "Not running", "h", _NotRunning(ticks, 24 * ticks.days))
    figures = [*emissions.figures(ticks), *operation.figures(ticks, captions), idle]
    rows = (
        periods.cycles(ticks, start, end) if by == "cycle" else periods.days(start, end, plant.file.timezone)
    )
    blocks = comparison.blocks(ticks, start, end)
    pairs = comparison.paired(blocks)
    by_name = {figure.name: figure for figure in figures}
    is_batch = len(plant.sbrs) == 1
    return Report(
        plant,
        by,
        Period("All", start, end),
        list(rows),
        by_name,
        [*emissions.method(captions), *operation.METHOD],
        blocks,
        pairs,
        [comparison.compare(figure, pairs) for figure in figures if figure.basis and blocks],
        compare_lines(ticks, captions, by_name, start, end),
        version_of(read_text(plant.path)),
        Sum(ticks, 24 * ticks.days * ticks.emulated[:-1]),
        [cycle for cycle in periods.cycles(ticks, start, end) if cycle.whole] if is_batch else None,
        [f"kpi_{name}" for name in emissions.factor_kpis],
    )


def _ends(ticks: Ticks, window: tuple[int | None, int | None]) -> tuple[float, float]:
    if len(ticks.times) > 1:
        start, end = (
            float(own) if ms is None else ms / 1000
            for ms, own in zip(window, ticks.times[[0, -1]], strict=True)
        )
        if end - start > MOST_DAYS * DAY:
            raise InputError("A report covers at most ten years. Narrow --from and --to.")
        if Sum(ticks, ticks.days).over([(start, end)]) > 0:
            return start, end
    when = "in that time" if any(window) else "for long enough to report on"
    raise InputError(f"The service of {ticks.plant.label} did not run {when}.")
