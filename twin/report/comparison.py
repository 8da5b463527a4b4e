"""A trial's result. The unit is the pair of blocks, since one cycle is much like the one before it."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from twin.plc.trial import RECIPE, TWIN, TrialTurn
from twin.report.confidence import FEWEST, finding, student_95
from twin.report.figure import Figure
from twin.report.periods import Period
from twin.report.tally import Spans, Tally
from twin.report.ticks import Ticks
from twin.runs.results.captions import Caption

LEAST_SHARE = 0.5  # of a block's time after the wash-in


@dataclass(frozen=True)
class CountedTurn:
    """One arm's turn in a trial, with the time of it that counts."""

    turn: TrialTurn
    spans: Spans  # what is counted
    days: float
    in_control: float  # a share of those days

    @property
    def counts(self) -> bool:
        return self.days * 86_400 >= LEAST_SHARE * (self.turn.length - self.turn.wash_in)

    def result(self, figure: Figure) -> float:
        return figure.daily(self.spans, self.days) if self.days else math.nan


@dataclass(frozen=True)
class Difference:
    """What a trial found for one figure.

    The twin's mean less the recipe's. `margin` is half its 95 % interval, and NaN with too few pairs.
    """

    figure: Figure
    pairs: int
    recipe: float
    twin: float
    margin: float

    @property
    def value(self) -> float:
        return self.twin - self.recipe

    @property
    def unit(self) -> str:
        return self.figure.daily_unit(self.figure.unit)

    @property
    def caption(self) -> Caption:
        return self.figure.daily_caption

    @property
    def verdict(self) -> str:
        if self.pairs < FEWEST:
            return "too few pairs"
        return finding(self.value, self.margin, self.recipe, "with the twin")


def turn_spans(ticks: Ticks, span: Period, whole_cycles: list[Period] | None) -> dict[TrialTurn, Spans]:
    """The time that counts of each block. It counts for its arm even where the twin was kept from control."""
    found: dict[TrialTurn, Spans] = {}
    for turn, own in _stretches(ticks, span).items():
        # The first tick comes a moment after the block's start, and that must not cost it a cycle.
        begins = (turn.start if own[0][0] - turn.start < turn.length / 100 else own[0][0]) + turn.wash_in
        ends = turn.start + turn.length * 1.001
        spans = [(max(first, begins, span.start), min(last, ends, span.end)) for first, last in own]
        spans = [(first, last) for first, last in spans if first < last]
        found[turn] = spans if whole_cycles is None else _cycles_within(whole_cycles, spans)
    return found


def _stretches(ticks: Ticks, span: Period) -> dict[TrialTurn, list[tuple[float, float]]]:
    """Each turn's unbroken stretches of the intervals that reach into the span."""
    times = ticks.times
    lowest = int(times.searchsorted(span.start, "right")) - 1
    highest = min(int(times.searchsorted(span.end)), len(times) - 1)
    found: dict[TrialTurn, list[tuple[float, float]]] = {}
    turns = ticks.turns
    for turn, length, end in zip(turns.values, turns.lengths, accumulate(turns.lengths), strict=True):
        first = max(end - length, lowest)
        last = min(end, highest)
        if turn and first < last:
            found.setdefault(turn, []).append((times.item(first), times.item(last)))
    return found


def _cycles_within(cycles: list[Period], spans: Spans) -> Spans:
    within: list[Period] = []
    for start, end in spans:
        first = bisect_left(cycles, start, key=lambda cycle: cycle.start + 1)
        within += cycles[first : bisect_right(cycles, end, key=lambda cycle: cycle.end)]
    return [(cycle.start, cycle.end) for cycle in within]


def counted_turns(tally: Tally, turns: dict[TrialTurn, Spans]) -> list[CountedTurn]:
    controlled = tally.sum(tally.ticks.days * tally.ticks.controls[:-1])
    found = []
    for turn, spans in turns.items():
        days = float(np.nan_to_num(tally.time.over(spans)))
        found.append(CountedTurn(turn, spans, days, controlled.over(spans) / days if days else math.nan))
    return found


def paired(found: list[CountedTurn]) -> list[tuple[CountedTurn, CountedTurn]]:
    """The recipe's block and the twin's, of each pair in which both count."""
    arms = {(block.turn.pair, block.turn.length, block.turn.arm): block for block in found if block.counts}
    return [
        (block, arms[pair, length, TWIN])
        for (pair, length, arm), block in arms.items()
        if arm == RECIPE and (pair, length, TWIN) in arms
    ]


def compare(figure: Figure, pairs: list[tuple[CountedTurn, CountedTurn]]) -> Difference:
    results = np.array([[block.result(figure) for block in pair] for pair in pairs]).reshape(-1, 2)
    results = results[np.isfinite(results).all(axis=1)]
    count = len(results)
    margin = math.nan
    if count >= FEWEST:
        margin = student_95(count - 1) * float(np.diff(results).std(ddof=1)) / math.sqrt(count)
    recipe, twin = results.mean(axis=0).tolist() if count else (math.nan, math.nan)
    return Difference(figure, count, recipe, twin, margin)
