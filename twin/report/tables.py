"""The report as tables, for its CSV files."""

from collections.abc import Iterable, Iterator

import numpy as np

from twin.files.times import iso
from twin.report.comparison import Difference
from twin.report.contents import Report
from twin.report.lines import LineDifference
from twin.report.periods import Period

Row = list[str | float]
Table = tuple[list[str], Iterable[Row]]
_FINDING = ("difference", "low", "high", "verdict")


def period_table(report: Report) -> Table:
    zone = report.plant.file.timezone
    figures = report.figures.values()
    header = [f"{figure.name} [{figure.unit}]" if figure.unit else figure.name for figure in figures]

    def row(period: Period, arm: str) -> Row:
        spans = period.spans
        return [
            *(period.label, iso(period.start, zone), iso(period.end, zone), arm),
            *(float(f"{figure.over(spans):.6g}") for figure in figures),
            int(period.whole),
            round(report.emulated_hours.over(spans), 4),
        ]

    rows = map(row, report.periods, _arms(report))
    return [report.by, "from", "to", "arm", *header, "whole", "emulated_h [h]"], rows


def _arms(report: Report) -> Iterator[str]:
    """Of the trial's block in which each period's middle lies."""
    turns = [block.turn for block in report.blocks]
    starts = np.array([turn.start for turn in turns])
    lengths = np.array([turn.length for turn in turns])
    for period in report.periods:
        since = (period.start + period.end) / 2 - starts
        around = np.flatnonzero((since >= 0) & (since < lengths))
        yield turns[around[0]].arm if len(around) else ""


def trial_table(report: Report) -> Table:
    return ["figure", "unit", "rests_on", "pairs", "recipe", "twin", *_FINDING], [
        [own.figure.name, own.unit, own.figure.basis, own.pairs, own.recipe, own.twin, *_finding(own)]
        for own in report.differences
    ]


def lines_table(report: Report) -> Table:
    return ["figure", "unit", "rests_on", "blocks", "reference", "test", *_FINDING], [
        [own.name, own.unit, own.basis, own.blocks, own.reference, own.test, *_finding(own)]
        for own in report.lines
    ]


def _finding(own: Difference | LineDifference) -> Row:
    return [own.value, own.value - own.margin, own.value + own.margin, own.verdict]
