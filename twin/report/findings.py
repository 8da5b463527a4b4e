"""What a report found, in sentences, for its page and for the terminal."""

from collections.abc import Iterator

from twin.report.confidence import FEWEST
from twin.report.contents import Report
from twin.report.lines import LineDifference
from twin.report.n2o import FACTOR, PARTS
from twin.report.wording import UNKNOWN, figure_text, gap_texts, number_text, period_text


def summary(report: Report) -> Iterator[str]:
    """The findings, in sentences."""
    yield from filter(None, [emulation_note(report)])
    yield from findings(report)


def emulation_note(report: Report) -> str:
    hours = report.emulated_hours.over(report.span.spans)
    if not hours > 0:
        return ""
    amount = number_text(hours)
    return f"Emulated data: {amount} h of this report come from a simulated plant, not from a real one."


def findings(report: Report) -> Iterator[str]:
    figures = report.figures
    spans = report.span.spans
    if "n2o_kg" in figures:
        shares = (
            f"{figure_text(report, figures[f'n2o_{key}_kg'], spans)} {word.lower()}"
            for key, word in PARTS.items()
        )
        total, co2e = (figure_text(report, figures[name], spans) for name in ("n2o_kg", "co2e_kg"))
        yield f"N2O: {total} kg, or {co2e} kg CO2e. Of the N2O, {', '.join(shares)}."
    if FACTOR in figures:
        cycles = report.whole_cycles
        over = "" if cycles is None else f", over {len(cycles)} whole cycle{'s' * (len(cycles) != 1)}"
        factor = period_text(report, figures[FACTOR], report.span)
        if cycles == []:
            yield "No cycle was seen from its start to its end, so there is no emission factor yet."
        elif factor != UNKNOWN:
            yield f"Emission factor: {factor} % of the nitrogen load{over}."
    if (idle := figures["not_running_h"].over(spans)) > 0:
        hours = (report.span.end - report.span.start) / 3600
        share = f"{number_text(idle)} of {number_text(hours)}"
        yield f"The service did not run for {share} h, which the totals omit."
    if (main := next(iter(report.differences), None)) and main.pairs < FEWEST:
        yield f"Trial: too few pairs of blocks to judge, {main.pairs} of the {FEWEST} that are needed."
    elif main:
        gap, low, high = gap_texts(main)
        unit = f" {main.caption.unit}".rstrip()
        yield (
            f"Trial, {main.figure.title}: {main.verdict}. The twin less the recipe is {gap}{unit}, "
            f"with a 95 % interval from {low} to {high}{unit}, over {main.pairs} pairs of blocks."
        )
    yield from map(_line_sentence, report.lines)


def _line_sentence(own: LineDifference) -> str:
    gap, low, high = gap_texts(own)
    unit = f" {own.caption.unit}".rstrip()
    if own.blocks < FEWEST:
        so_far = f" So far, the test line less the reference is {gap}{unit}." * bool(own.blocks)
        count = f"{own.blocks} of the {FEWEST} that are needed"
        return f"{own.caption.label}: too few blocks to judge, {count}.{so_far}"
    return (
        f"{own.caption.label}: {own.verdict}. The test line less the reference is {gap}{unit}, "
        f"with a 95 % interval from {low} to {high}{unit}, over {own.blocks} blocks."
    )
