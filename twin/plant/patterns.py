"""A value that repeats by the day and the week, plus a disturbance that dies away."""

import math
from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.plant.blocks.patterns import Pattern
from twin.plant.graph import Graph


def add_pattern(graph: Graph, name: str, block: Pattern) -> None:
    graph.require_positive(block.decay)
    starts = [partial(graph.value, block.mean, block.unit), *_given(block)]
    coefficients = [graph.held(f"{name}.c.{index}", start) for index, start in enumerate(starts)]
    disturbance = graph.state(f"{name}.disturbance", 0.0, lambda: -disturbance / graph.value(block.decay))

    def value() -> Symbol:
        return ca.fmax(ca.dot(ca.vertcat(*coefficients), basis(block, graph["day"])) + disturbance, 0)

    graph.define(name, value, block.unit, shown=True)


def basis(block: Pattern, day: Symbol) -> Symbol:
    """The column of terms at a time in days from a Monday 00:00."""
    waves = [ca.SX(1)]
    for order in range(1, max(block.harmonics, block.weekend_harmonics) + 1):
        waves += [ca.cos(2 * math.pi * order * day), ca.sin(2 * math.pi * order * day)]
    start, end = block.weekend
    since = day - start + 1e-9
    is_weekend = since - 7 * ca.floor(since / 7) < (end - start) % 7
    terms = waves[: 1 + 2 * block.harmonics] + [is_weekend * wave for wave in waves]
    return ca.vertcat(*terms[: block.terms])


def _given(block: Pattern) -> list[float]:
    try:
        given = [amount.inward(block.unit, difference=True) for amount in block.coefficients]
    except ValueError as error:
        raise block.error("coefficients", str(error)) from None
    return given + [0.0] * (block.terms - 1 - len(given))
