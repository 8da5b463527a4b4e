"""The pressure sewer's design study."""

from collections.abc import Iterator

import twin
from benchmarks.measuring import Figure, cost_of, cost_of_command, threads

PLANT = "pressure-sewer"
STUDY = ("simulate", PLANT, "--scenario=field-uncertainty", "--for=2h", "--members=1000", "--json")


def figures() -> Iterator[Figure]:
    plant = twin.load_plant(PLANT, ["field-uncertainty"])
    with threads(1):
        study = cost_of(lambda: twin.simulate(plant, "2h", every="0", members=1000), 3)
    yield Figure("design study, 1,000 draws, one core", study.cpu, "s", most=2)
    yield Figure("design study, whole command", cost_of_command(*STUDY, repeats=3).cpu, "s", most=2)
    yield Figure("twin optimize with its table", cost_of_command("optimize", PLANT, "--json").cpu, "s")
