"""The pressure sewer: its design study, and first runs with nothing compiled."""

import os
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from unittest.mock import patch

import twin
from benchmarks.measuring import Cost, Figure, cost_of, cost_of_command, threads

PLANT = "pressure-sewer"
STUDY = ("simulate", PLANT, "--scenario=field-uncertainty", "--for=2h", "--members=1000", "--json")
FIRST_RUNS = {
    "the design study": STUDY,
    "3 d of the main": ("simulate", PLANT, "--for=3d", "--json"),
    "10 min of the demo": ("demo", PLANT, "--for=10min", "--set=http.port=0", "--json"),
}


def figures() -> Iterator[Figure]:
    plant = twin.load_plant(PLANT, ["field-uncertainty"])
    with threads(1):
        study = cost_of(lambda: twin.simulate(plant, "2h", every="0", members=1000), 3)
    yield Figure("design study, 1,000 draws, one core", study.cpu, "s", most=2)
    yield Figure("design study, whole command", cost_of_command(*STUDY, repeats=3).cpu, "s", most=2)
    yield Figure("twin optimize with its table", cost_of_command("optimize", PLANT, "--json").cpu, "s")
    for name, command in FIRST_RUNS.items():
        yield Figure(f"first run with compilation: {name}", _cold(*command).cpu, "s", most=30)


def _cold(*command: str) -> Cost:
    with TemporaryDirectory() as empty, patch.dict(os.environ, TWIN_CACHE_DIR=empty):
        return cost_of_command(*command)
