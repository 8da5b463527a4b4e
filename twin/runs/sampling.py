"""Parameter values for the members of an ensemble: quasi-random, and the same for the same seed."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from twin.engine.system import Floats
from twin.plant.loading import Plant

BITS = 40  # of each share
STREAM = 2**31  # keeps these random numbers apart from the sensors'


def draw(plant: Plant, members: int, seed: int = 0) -> dict[str, Floats]:
    """For each parameter that has a distribution, a value for each member, in g, m³ and d."""
    uncertain = {name: own.distribution for name, own in plant.parameters.items() if own.distribution}
    for name, distribution in uncertain.items():
        if name in plant.model.parameters and distribution.low < 0 <= plant.model.parameters[name].value:
            raise plant.parameters[name].block.error((), "cannot be negative.")
    rows = zip(uncertain.items(), shares(len(uncertain), members, seed), strict=True)
    return {name: distribution.values(row) for (name, distribution), row in rows}


def shares(dimensions: int, members: int, seed: int = 0) -> Floats:
    """Points that fill the unit cube evenly, a column to a member; more members leave the first as they are.

    This is Halton's sequence with each digit permuted at random, which parts the dimensions of large bases.
    """
    points = np.zeros((dimensions, members))
    for row, base in zip(points, _primes(), strict=False):
        generator = np.random.default_rng([seed, STREAM, base])
        rest = np.arange(members)
        for place in range(1, math.ceil(BITS / math.log2(base)) + 1):
            rest, digits = np.divmod(rest, base)
            row += generator.permutation(base)[digits] * float(base) ** -place
    return points


def _primes() -> Iterator[int]:
    return (n for n in count(2) if all(n % divisor for divisor in range(2, math.isqrt(n) + 1)))
