"""The report as one HTML page, which runs no script and asks for nothing outside itself."""

import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import get_args

from twin.plc.trial import RECIPE, TWIN
from twin.report.chart import bars
from twin.report.comparison import CountedTurn, Difference
from twin.report.contents import Report
from twin.report.figure import Figure, Section
from twin.report.findings import emulation_note, findings
from twin.report.lines import LineDifference
from twin.report.n2o import FACTOR, PARTS
from twin.report.periods import NOT_RUNNING, Period
from twin.report.wording import UNKNOWN, gap_texts, number_text, period_text, time_text

COLUMNS = 8  # of figures in one table, so that it fits a printed page
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 60rem;
  margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.15rem; margin-top: 2.2rem; break-after: avoid }
p { max-width: 46rem }
div { overflow-x: auto }
table { border-collapse: collapse; margin: 1rem 0; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid #e2e5e8 }
td { white-space: nowrap }
th { vertical-align: bottom; border-color: #888 }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
.issue { color: #555; margin-top: .2rem }
.emulated { padding: .5rem .8rem; border: 2px dashed #222; font-weight: 600 }
tr.all td { font-weight: 600; background: #f3f4f6 }
small, figcaption { color: #555; font-weight: normal }
figure { margin: 1rem 0 }
figure, tr { break-inside: avoid }
@media print { body { margin: 0; font-size: 10pt } table { font-size: 8pt } div { overflow: visible } }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_NOTES = {
    "N2O": "An SBR takes its load early in a cycle and emits late. So the emission factor is given for whole "
    "cycles only, each in the row in which it ended, and its mean is weighted by their loads.",
    "KPIs": "These are the model's own figures, and may differ from those above that rest on readings.",
}
_TRIAL = (
    "Each pair of blocks has one of the recipe and one of the twin, in a drawn order. The wash-in is left "
    "out, and of an SBR only whole cycles count. A block needs half of its remaining time, and counts for "
    "its arm even where the twin was kept from control. The interval is Student's, at 95 %, on the "
    "differences within pairs. It covers chance, and not a sensor's calibration. Of many figures, one in "
    "twenty differs by chance."
)
_LINES = (
    "The two lines are compared within blocks of time, so that what the load does to both cancels. A block "
    "counts if the service ran for half of it. The interval is Student's, at 95 %, and is widened where one "
    "block resembles the next. It covers chance over time. It does not cover a sensor's calibration, or how "
    "the two lines would differ if they were run alike."
)


def page(report: Report, issued: float) -> str:
    """`issued` is in epoch seconds."""
    plant = report.plant
    name = escape(plant.label)
    start, end = (time_text(report, moment) for moment in (report.span.start, report.span.end))
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Operating report: {name}</title><style>{_STYLE}</style></head><body>",
        f"<h1>Operating report: {name}</h1>",
        _paragraph(f"Issued {time_text(report, issued)[:10]}, with {_source(report)}.", "issue"),
        _paragraph(emulation_note(report), "emulated"),
        _paragraph(plant.file.description),
        _paragraph(f"From {start} to {end} ({plant.file.timezone}), by {report.by}."),
        *map(_paragraph, findings(report)),
        *_trial(report),
        *_lines(report),
    ]
    for section in get_args(Section):
        parts += _section(report, section)
    method = [*report.method, _TRIAL * bool(report.blocks), _LINES * bool(report.lines)]
    parts += ["<h2>Method</h2>", *map(_paragraph, method)]
    return "\n".join(filter(None, [*parts, "</body></html>\n"]))


def _source(report: Report) -> str:
    plant = report.plant
    scenarios = f", scenario {', '.join(plant.played)}" * bool(plant.played)
    changed = f", and other values for {', '.join(plant.overrides)}" * bool(plant.overrides)
    return f"the plant file {plant.path.name} in version {report.version}{scenarios}{changed}"


def _lines(report: Report) -> Iterator[str]:
    if report.lines:
        titles = ("Figure", "Reference", "Test", "Difference", "95 % interval", "Finding", "Rests on")
        rows = (_finding(own, own.reference, own.test, own.basis) for own in report.lines)
        yield "<h2>The test line against the reference</h2>"
        yield _table([(title, "") for title in titles], rows)


def _trial(report: Report) -> Iterator[str]:
    if not report.differences:
        return
    titles = ("Figure", "Recipe", "Twin", "Difference", "95 % interval", "Finding", "Rests on")
    yield "<h2>Trial</h2>"
    rows = (_finding(own, own.recipe, own.twin, own.figure.basis) for own in report.differences)
    yield _table([(title, "") for title in titles], rows)
    main = report.differences[0]
    results = [(block.turn.arm, main.caption.value(block.result(main.figure))) for block in report.blocks]
    series = {arm.title(): [value * (own == arm) for own, value in results] for arm in (TWIN, RECIPE)}
    starts = [time_text(report, block.turn.start)[:10] for block in report.blocks]
    yield bars(f"{main.figure.title} by block, {main.caption.unit}", starts, series)
    header = [("Block from", ""), ("Arm", ""), ("In a pair", ""), ("Counted", "d"), ("Twin in control", "%")]
    header += [
        (main.figure.title, main.caption.unit),
        *[("Measured", "% of it")] * (main.figure.name == "n2o_kg"),
    ]
    paired = {block.turn for pair in report.pairs for block in pair}
    yield _table(
        header,
        (_block(report, block, main.figure, is_paired=block.turn in paired) for block in report.blocks),
    )


def _finding(own: Difference | LineDifference, before: float, after: float, basis: str) -> list[str]:
    gap, low, high = gap_texts(own)
    return [
        own.caption.heading,
        *(number_text(own.caption.value(mean)) for mean in (before, after)),
        gap,
        f"{low} to {high}" if math.isfinite(own.margin) else UNKNOWN,
        own.verdict,
        basis,
    ]


def _block(report: Report, block: CountedTurn, figure: Figure, *, is_paired: bool) -> list[str]:
    result = block.result(figure)
    numbers = [block.days, 100 * block.in_control, figure.caption.value(result)]
    if figure.name == "n2o_kg":
        numbers.append(100 * block.result(report.figures["n2o_measured_kg"]) / (result or math.nan))
    paired = "yes" if is_paired else "no"
    return [time_text(report, block.turn.start), block.turn.arm, paired, *map(number_text, numbers)]


def _section(report: Report, section: Section) -> Iterator[str]:
    figures = [own for own in report.figures.values() if own.section == section and own.title != "±"]
    figures = [own for own in figures if own.name not in report.repeated]
    if not figures:
        return
    yield f"<h2>{section}</h2>"
    if section == "KPIs" or (report.whole_cycles is not None and any(own.name == FACTOR for own in figures)):
        yield _paragraph(_NOTES[section])
    if stacked := {"N2O": figures[: len(PARTS)], "Time": figures}.get(section):
        series = {own.title: [own.over(period.spans) for period in report.periods] for own in stacked}
        labels = [period.label.replace(NOT_RUNNING, "") for period in report.periods]
        yield bars(f"{stacked[0].unit} by {report.by}", labels, series)
    size = math.ceil(len(figures) / math.ceil(len(figures) / COLUMNS))
    for first in range(0, len(figures), size):
        chosen = figures[first : first + size]
        overall = list(_overall_rows(report, chosen))
        rows = (
            [_period_title(report, period), *(period_text(report, own, period) for own in chosen)]
            for period in report.periods
        )
        header = [(report.by.title(), ""), *((own.title, own.caption.unit) for own in chosen)]
        yield _table(header, rows, overall)


def _overall_rows(report: Report, figures: list[Figure]) -> Iterator[list[str]]:
    """A figure of the whole report stands in the row that says what it is."""
    for title, is_total in (("Total", True), ("Mean", False)):
        cells = [period_text(report, own, report.span) * (own.is_total == is_total) for own in figures]
        if any(cells):
            yield [title, *cells]


def _period_title(report: Report, period: Period) -> str:
    if report.by == "day":
        return period.label + " (in part)" * (not period.whole)
    title = f"{period.label}, {time_text(report, period.start)}"
    if period.whole or period.label == NOT_RUNNING:
        return title
    return f"{title} ({'unfinished' if period is report.periods[-1] else 'in part'})"


def _paragraph(text: str, kind: str = "") -> str:
    opening = f'<p class="{kind}">' if kind else "<p>"
    return f"{opening}{escape(text)}</p>" if text else ""


def _table(
    header: Sequence[tuple[str, str]], rows: Iterable[Sequence[str]], overall: Iterable[Sequence[str]] = ()
) -> str:
    head = "".join(
        f"<th>{escape(title)}{f'<br><small>{escape(unit)}</small>' * bool(unit)}</th>"
        for title, unit in header
    )
    body = "\n".join(
        f"{opening}{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>"
        for opening, group in (('<tr class="all">', overall), ("<tr>", rows))
        for row in group
    )
    return f"<div><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>"
