"""Seeded sequences that no sensor should give."""

import math

import numpy as np

SEEDS = range(6)


def wild(rng, count, scale):
    """Stretches of noise around a level, of gaps and of absurd values."""
    values = []
    while len(values) < count:
        length = rng.integers(1, 25)
        kind = rng.random()
        if kind < 0.15:
            values += [math.nan] * length
        elif kind < 0.25:
            values += [rng.choice([math.inf, -math.inf, 1e9, -1e9, 0.0])] * min(length, 3)
        else:
            values += list(scale * (rng.normal() + 0.2 * rng.normal(size=length)))
    return np.array(values[:count]).tolist()


def numbers(record):
    """The laws answer plain numbers with CasADi's own; this turns a record's fields back."""
    return type(record)(*map(float, vars(record).values()))
