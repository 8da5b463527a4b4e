"""BSM1 in open loop, 14 days of the official dry influent, beside the peers."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import twin
from benchmarks.measuring import Cost, Figure, Skipped, cost_of, cost_of_command, threads
from benchmarks.peers import time_peer
from twin.engine.cpu import cores

DEFAULT_INFLUENT = Path(__file__).resolve().parents[2] / "shared" / "data" / "bsm1-dry.csv"
CONVERGED = 4.6117  # g N/m³: the effluent's ammonium over days 7 to 14, weighted by flow
MEMBERS = 256
UNCERTAIN = {
    "mu_A": {"value": 0.5, "uniform": [0.45, 0.55]},
    "b_A": {"value": 0.05, "uniform": [0.04, 0.06]},
    "K_NH": {"value": 1, "uniform": [0.8, 1.2]},
    "mu_H": {"value": 4, "uniform": [3.2, 4.8]},
    "b_H": {"value": 0.3, "uniform": [0.24, 0.36]},
}
TOLERANCES = {"default": {}, "rtol 1e-3": {"numerics.rtol": 1e-3}}
TARGETS = {"one member": 50, f"each of {MEMBERS}": 350, "whole command": 15}  # times bsm2-python


def figures() -> Iterator[Figure]:
    influent = Path(os.environ.get("TWIN_BENCH_INFLUENT", DEFAULT_INFLUENT))
    if not influent.is_file():
        raise Skipped("set TWIN_BENCH_INFLUENT to the benchmark's dry influent, as a CSV file.")
    seconds: dict[tuple[str, str], float] = {}
    for setting, overrides in TOLERANCES.items():
        plant = twin.load_plant("bsm1", ["open-loop"], UNCERTAIN | overrides)
        run = partial(twin.simulate, plant, "14d", mean_from="7d", influent=influent)
        yield Figure(f"error of mean ammonium, {setting}", _error(run().kpis["effluent_nh4"]), "%", most=0.1)
        twin.simulate(plant, "1h", influent=influent, members=2)  # compiles the kernel for many
        with threads(1):
            one, many = (
                cost_of(partial(run, every="15min"), 5),
                cost_of(partial(run, every="0", members=MEMBERS)),
            )
        for work, cpu in (("one member", one.cpu), (f"each of {MEMBERS}", many.cpu / MEMBERS)):
            seconds[work, setting] = cpu
            yield Figure(f"{work}, {setting}", 1000 * cpu, "ms")
        if overrides and cores() > 1:
            with threads(2):
                yield _two_cores(many, cost_of(partial(run, every="0", members=MEMBERS)))
    command = ["simulate", "bsm1", "--scenario", "open-loop", "--for", "14d", "--mean-from", "7d", "--json"]
    seconds["whole command", "default"] = cost_of_command(*command, "--influent", influent, repeats=3).cpu
    yield Figure("whole command, default", seconds["whole command", "default"], "s")
    yield from _beside("bsm2-python", influent, seconds, TARGETS)
    yield from _beside("aquakin", influent, seconds, {})


def _two_cores(one: Cost, two: Cost) -> Figure:
    """Against one thread's CPU time, since other work on the machine would stretch its time by the clock."""
    return Figure("two cores against one, by the clock", one.cpu / two.wall, "×", least=1.7)


def _beside(
    name: str, influent: Path, seconds: dict[tuple[str, str], float], targets: dict[str, int]
) -> Iterator[Figure]:
    if not (peer := time_peer(name, influent)):
        print(f"  {name} is not installed; benchmarks/peers/install.sh installs it.")
        return
    yield Figure(f"{name}: error of mean ammonium", _error(peer.ammonium), "%")
    yield Figure(f"{name}: warm run", peer.warm, "s")
    yield Figure(f"{name}: whole process", peer.whole, "s")
    for (work, setting), own in seconds.items():
        theirs = peer.whole if work == "whole command" else peer.warm
        yield Figure(f"faster than {name}: {work}, {setting}", theirs / own, "×", least=targets.get(work))


def _error(ammonium: float) -> float:
    return 100 * abs(ammonium / CONVERGED - 1)
