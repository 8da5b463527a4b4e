"""A report's numbers and times, as people read them."""

import math

from twin.files.times import iso, to_the_minute
from twin.report.comparison import Difference
from twin.report.contents import Report
from twin.report.figure import Figure
from twin.report.lines import LineDifference
from twin.report.n2o import FACTOR
from twin.report.periods import Period
from twin.report.tally import Spans

UNKNOWN = "\N{EN DASH}"


def number_text(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return UNKNOWN
    if abs(value) < 1e-7:
        return "0"
    decimals = max(digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))), 0)
    return f"{value:,.{decimals}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")


def time_text(report: Report, moment: float) -> str:
    return to_the_minute(iso(moment, report.plant.file.timezone))


def figure_text(report: Report, figure: Figure, spans: Spans) -> str:
    doubt = report.figures.get(f"{figure.name}_uncertainty")
    margin = figure.caption.difference(doubt.over(spans)) if doubt else 0
    value = figure.caption.value(figure.over(spans))
    return number_text(value) + (f" ± {number_text(margin, 2)}" if margin > 0 else "")


def period_text(report: Report, figure: Figure, period: Period) -> str:
    return figure_text(report, figure, report.factor_spans(period) if figure.name == FACTOR else period.spans)


def gap_texts(own: Difference | LineDifference) -> list[str]:
    """The difference, and the ends of its interval."""
    gaps = own.value, own.value - own.margin, own.value + own.margin
    return [number_text(own.caption.difference(gap)) for gap in gaps]
