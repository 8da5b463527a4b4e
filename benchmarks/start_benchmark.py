"""How soon the commands answer from a warm cache, beside the release."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import Cost, Figure, cost_of_command
from benchmarks.release import in_turns

ROUNDS = 4  # the first may compile
COMMANDS = [
    "list",
    "check bsm1",
    "check sludge-liquor-sbr",
    "steady bsm1",
    "simulate bsm1 --for=1d",
    "simulate pressure-sewer --for=3d",
]


def figures() -> Iterator[Figure]:
    yield Figure("twin --help, by the clock", cost_of_command("--help", repeats=5).wall, "s", most=0.3)
    for command in COMMANDS:
        now, before = in_turns(partial(_cost, command), ROUNDS)
        yield Figure(f"twin {command}: CPU time", now.cpu, "s")
        yield Figure(f"twin {command}: the release's", before.cpu, "s")


def _cost(command: str, tree: Path) -> Cost:
    return cost_of_command(*command.split(), tree=tree)
