"""All that a report says, from history and the plant file."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from connectors.history import history_window
from twin.files.document import read_text, version_of
from twin.files.errors import InputError
from twin.files.units import DAY
from twin.plant.connections import influx_settings
from twin.plant.loading import Plant
from twin.records.series import REPEAT
from twin.report import comparison, operation, periods
from twin.report.comparison import CountedTurn, Difference
from twin.report.figure import Figure
from twin.report.lines import LineDifference, check_lines, compare_lines, line_blocks
from twin.report.n2o import Emissions
from twin.report.periods import Period
from twin.report.tally import Spans, Sum, Tally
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
        first, last = (
            bisect_right(self.whole_cycles, moment, key=lambda cycle: cycle.end)
            for moment in (period.start, period.end)
        )
        return [(cycle.start, cycle.end) for cycle in self.whole_cycles[first:last]]


class _NotRunning(Sum):
    """The hours in which the service did not run, from the sum of those in which it did."""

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
    ticks = _read_ticks(plant, folder, window, [emissions.total_kpi, operation.energy_kpi(plant)])
    span = Period("All", *_ends(ticks, window))
    cycles = list(periods.cycles(ticks, span.start, span.end)) if plant.sbr else []
    rows = cycles if by == "cycle" else list(periods.days(span.start, span.end, plant.file.timezone))
    whole_cycles = [cycle for cycle in cycles if cycle.whole] if len(plant.sbrs) == 1 else None
    turns = comparison.turn_spans(ticks, span, whole_cycles)
    shared = line_blocks(plant, span)
    tally = Tally(ticks, chain(*(period.spans for period in (span, *rows, *cycles)), *turns.values(), shared))
    idle = Figure(
        "Time", "not_running_h", "Not running", "h", _NotRunning(**vars(tally.sum(24 * ticks.days)))
    )
    figures = [*emissions.figures(tally), *operation.figures(tally, captions), idle]
    blocks = comparison.counted_turns(tally, turns)
    pairs = comparison.paired(blocks)
    by_name = {figure.name: figure for figure in figures}
    return Report(
        plant,
        by,
        span,
        rows,
        by_name,
        [*emissions.method(captions), *operation.METHOD],
        blocks,
        pairs,
        [comparison.compare(figure, pairs) for figure in figures if figure.basis and blocks],
        compare_lines(tally, captions, by_name, shared),
        version_of(read_text(plant.path)),
        tally.sum(24 * ticks.days * ticks.emulated[:-1]),
        whole_cycles,
        [f"kpi_{name}" for name in emissions.factor_kpis],
    )


def _read_ticks(
    plant: Plant, folder: Path, window: tuple[int | None, int | None], totals: list[str | None]
) -> Ticks:
    # The ticks and readings just outside the window tell what held at its ends.
    margin = round(1000 * (2 * REPEAT + LONGEST * plant.file.tick * DAY))
    first, last = (
        None if ms is None else ms + side * margin for ms, side in zip(window, (-1, 1), strict=True)
    )
    stored = history_window(folder, plant.name, influx_settings(plant), first, last)
    return Ticks(plant, stored, filter(None, totals))


def _ends(ticks: Ticks, window: tuple[int | None, int | None]) -> tuple[float, float]:
    if len(ticks.times) > 1:
        start, end = (
            float(own) if ms is None else ms / 1000
            for ms, own in zip(window, ticks.times[[0, -1]], strict=True)
        )
        if end - start > MOST_DAYS * DAY:
            raise InputError("A report covers at most ten years. Narrow --from and --to.")
        if Tally(ticks, [(start, end)]).time.over([(start, end)]) > 0:
            return start, end
    when = "in that time" if any(window) else "for long enough to report on"
    raise InputError(f"The service of {ticks.plant.label} did not run {when}.")
