"""A trial's result. The unit is the pair of blocks, since one cycle is much like the one before it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from twin.plc.trial import RECIPE, TWIN, TrialTurn
from twin.report.figure import Figure, Spans, Sum
from twin.report.periods import cycles
from twin.report.ticks import Ticks
from twin.runs.results.captions import Caption

FEWEST = 4  # pairs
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
        """A total is given per day."""
        return figure.over(self.spans) / (self.days if figure.is_total else 1) if self.days else math.nan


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
        return self.figure.unit + "/d" * self.figure.is_total

    @property
    def caption(self) -> Caption:
        caption = self.figure.caption
        return replace(caption, unit=caption.unit + "/d" * self.figure.is_total)

    @property
    def verdict(self) -> str:
        if self.pairs < FEWEST:
            return "too few pairs"
        if abs(self.value) <= self.margin + 1e-6 * abs(self.recipe):
            return "no difference shown"
        return "lower with the twin" if self.value < 0 else "higher with the twin"


def blocks(ticks: Ticks, start: float, end: float) -> list[CountedTurn]:
    """A block counts for the arm that it was given to, even where the twin was kept from control."""
    stretches: dict[TrialTurn, list[list[float]]] = {}
    for turn, first, last in zip(ticks.turns, ticks.times.tolist(), ticks.times[1:].tolist(), strict=False):
        if turn and last > start and first < end:
            own = stretches.setdefault(turn, [])
            if own and own[-1][1] == first:
                own[-1][1] = last
            else:
                own.append([first, last])
    has_one_sbr = len(ticks.plant.sbrs) == 1
    whole = [period for period in cycles(ticks, start, end) if period.whole] if has_one_sbr else None
    time = Sum(ticks, ticks.days)
    controlled = Sum(ticks, ticks.days * ticks.controls[:-1])
    found = []
    for turn, own in stretches.items():
        # The first tick comes a moment after the block's start, and that must not cost it a cycle.
        begins = (turn.start if own[0][0] - turn.start < turn.length / 100 else own[0][0]) + turn.wash_in
        ends = turn.start + turn.length * 1.001
        spans = [(max(first, begins, start), min(last, ends, end)) for first, last in own]
        spans = [(first, last) for first, last in spans if first < last]
        if whole is not None:
            spans = [
                (c.start, c.end) for c in whole if any(a <= c.start + 1 and c.end <= b for a, b in spans)
            ]
        days = np.nan_to_num(time.over(spans))
        found.append(
            CountedTurn(turn, spans, float(days), controlled.over(spans) / days if days else math.nan)
        )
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


def student_95(freedom: int) -> float:
    """The two-sided 95 % point of Student's t. With t = √n tan θ, the density of θ is cos θ to the n - 1."""
    angles = np.linspace(0, math.pi / 2, 20_001)
    mass = np.append(0, np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1)))
    return math.sqrt(freedom) * math.tan(np.interp(0.95, mass / mass[-1], angles))
