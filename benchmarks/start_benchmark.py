"""How soon the command answers."""

from collections.abc import Iterator

from benchmarks.measuring import Figure, cost_of_command


def figures() -> Iterator[Figure]:
    yield Figure("twin --help, by the clock", cost_of_command("--help", repeats=5).wall, "s", most=0.3)
