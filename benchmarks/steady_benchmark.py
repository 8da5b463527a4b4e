"""`twin steady` on each bundled plant, from a warm cache."""

from collections.abc import Iterator

from benchmarks.measuring import Figure, cost_of_command
from twin.files.library import bundled


def figures() -> Iterator[Figure]:
    for plant in bundled("plants"):
        cost = cost_of_command("steady", plant, "--json", repeats=2)  # the first may compile
        yield Figure(f"{plant}, by the clock", cost.wall, "s", most=5)
