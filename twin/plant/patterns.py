"""A value that repeats by the day and the week, plus a disturbance that dies away."""

import math
from dataclasses import dataclass
from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.files.units import parse_unit, require_like
from twin.plant.graph import Graph, Maker
from twin.plant.plc_logic.actuators import difference
from twin.plant.schema.patterns import Pattern

STEPS = 48  # of the sum of a flow
FIRST_STEP = 1 / 16  # a share of the time at the mean flow
GROWTH = 1.12  # from one step to the next
LONGEST_STEP = 1 / 24  # days


@dataclass(frozen=True)
class PatternForecast:
    """What a pattern expects from `day` on."""

    block: Pattern
    coefficients: Symbol  # a column
    disturbance: Symbol
    decay: Symbol
    day: Symbol

    def value(self, ahead: Symbol = 0) -> Symbol:
        usual = ca.dot(self.coefficients, basis(self.block, self.day + ahead))
        return ca.fmax(usual + self.disturbance * ca.exp(-ahead / self.decay), 0)

    def time_to(self, volume: Symbol) -> Symbol:
        """Until the flow sums to the volume. After the last step, the flow is taken to be the mean."""
        mean = ca.fmax(self.coefficients[0], 1e-9)
        ahead = 0
        time = 0
        left = volume
        for number in range(STEPS):
            step = ca.fmin(volume / mean * FIRST_STEP * GROWTH**number, LONGEST_STEP)
            arriving = step * self.value(ahead + step / 2)
            time += step * ca.if_else(left > arriving, 1, left / (arriving + 1e-30))
            ahead = ahead + step
            left = ca.fmax(left - arriving, 0)
        return time + left / mean


def row_names(name: str, block: Pattern) -> list[str]:
    return [*(f"{name}.c.{index}" for index in range(block.terms)), f"{name}.disturbance"]


def add_pattern(graph: Graph, name: str, block: Pattern) -> None:
    def outlook() -> PatternForecast:
        return PatternForecast(
            block, ca.vertcat(*coefficients), disturbance, graph.value(block.decay), graph["day"]
        )

    graph.require_positive(block.decay)
    starts: list[Maker] = [partial(graph.value, block.mean, block.unit)]
    starts += [partial(difference, graph.value, formula, block.unit) for formula in block.coefficients]
    starts += [float] * (block.terms - len(starts))
    coefficients = [graph.held(f"{name}.c.{index}", start) for index, start in enumerate(starts)]
    disturbance = graph.state(f"{name}.disturbance", 0.0, lambda: -disturbance / graph.value(block.decay))
    graph.define(name, lambda: outlook().value(), block.unit, shown=True)
    graph.describe(f"{name}.disturbance", f"{graph.label(name)}, passing deviation", block.unit)
    if volume := block.volume:
        try:
            require_like(block.unit, parse_unit("m3/d"))
        except ValueError:
            raise volume.error('only a flow sums to a volume. Give the pattern a "unit" like m3/h.') from None
        graph.require_positive(volume)
        graph.define(
            f"{name}.time_to_volume", lambda: outlook().time_to(graph.value(volume)), parse_unit("h")
        )
        graph.describe(f"{name}.time_to_volume", f"{graph.label(name)}, time to fill the volume")


def basis(block: Pattern, day: Symbol) -> Symbol:
    """The column of terms at a time in days from a Monday 00:00."""
    cosine, sine = ca.cos(2 * math.pi * day), ca.sin(2 * math.pi * day)
    waves = [ca.SX(1), cosine, sine]
    for _ in range(max(block.harmonics, block.weekend_harmonics) - 1):
        waves += [waves[-2] * cosine - waves[-1] * sine, waves[-1] * cosine + waves[-2] * sine]
    start, end = block.weekend
    since = day - start + 1e-9
    is_weekend = since - 7 * ca.floor(since / 7) < (end - start) % 7
    terms = waves[: 1 + 2 * block.harmonics] + [is_weekend * wave for wave in waves]
    return ca.vertcat(*terms[: block.terms])
