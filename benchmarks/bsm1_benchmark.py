"""BSM1 in open loop, 14 days of the official dry influent, beside the release and bsm2-python."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import twin
from benchmarks.measuring import (
    THIS_TREE,
    Cost,
    Figure,
    Skipped,
    cost_of,
    cost_of_command,
    environment_for,
    threads,
)
from benchmarks.peers import time_peer
from benchmarks.release import in_turns
from twin.engine.cpu import cores

DEFAULT_INFLUENT = Path(__file__).resolve().parents[2] / "shared" / "data" / "bsm1-dry.csv"
CONVERGED = 4.6117  # g N/m³: the effluent's ammonium over days 7 to 14, weighted by flow
MEMBERS = 256
PAIRS = 5
EACH = f"each of {MEMBERS}"
UNCERTAIN = {
    "mu_A": {"value": 0.5, "uniform": [0.45, 0.55]},
    "b_A": {"value": 0.05, "uniform": [0.04, 0.06]},
    "K_NH": {"value": 1, "uniform": [0.8, 1.2]},
    "mu_H": {"value": 4, "uniform": [3.2, 4.8]},
    "b_H": {"value": 0.3, "uniform": [0.24, 0.36]},
}
WORK = {"span": "14d", "mean_from": "7d"}
TOLERANCES = {"default": {}, "rtol 1e-3": {"numerics.rtol": 1e-3}}
TARGETS = {"one member": 50, EACH: 350, "whole command": 15}  # times bsm2-python
ROUNDS = 3  # beside the release
# Runs in either tree, so it uses only public names. It prints the CPU time of its fastest run.
TIMED = """
import gc, json, sys, time, timeit, twin
overrides, options, repeats = json.loads(sys.argv[1])
plant = twin.load_plant("bsm1", ["open-loop"], overrides)
twin.simulate(plant, **options | {"span": "8d", "members": min(options["members"], 2)})
run = lambda: twin.simulate(plant, **options)
print(min(timeit.repeat(run, "gc.enable()", time.process_time, repeats, 1, vars())))
"""


def figures() -> Iterator[Figure]:
    yield Figure(
        "error of mean ammonium, default", _error(_run("default")().kpis["effluent_nh4"]), "%", most=0.1
    )
    yield Figure(
        "error of mean ammonium, rtol 1e-3", _error(_run("rtol 1e-3")().kpis["effluent_nh4"]), "%", most=0.1
    )
    for (work, setting), cost in own_costs().items():
        yield Figure(f"{work}, {setting}", 1000 * cost.cpu, "ms")
    if cores() > 1:
        gains = sorted(_gain_of_two_cores() for _ in range(PAIRS))
        yield Figure(f"two cores against one, median of {PAIRS} pairs", gains[PAIRS // 2], "×", least=1.7)
        yield Figure("the least of them", gains[0], "×")
        yield Figure("the most of them", gains[-1], "×")
    yield from _beside_release()
    yield from beside("bsm2-python", TARGETS)


@cache
def own_costs() -> dict[tuple[str, str], Cost]:
    """Warm and on one core. The search for the steady state is included."""
    costs = {}
    for setting in TOLERANCES:
        run = _run(setting)
        run(span="8d", members=2)  # compiles the kernel for many
        with threads(1):
            costs["one member", setting] = cost_of(partial(run, every="15min"), repeats=5)
            many = cost_of(partial(run, every="0", members=MEMBERS))
        costs[EACH, setting] = Cost(many.wall / MEMBERS, many.cpu / MEMBERS)
    costs["whole command", "default"] = _whole_command(THIS_TREE, repeats=3)
    return costs


def beside(name: str, targets: dict[str, int]) -> Iterator[Figure]:
    if not (peer := time_peer(name, _influent())):
        raise Skipped(f"{name} is not installed; benchmarks/peers/install.sh installs it.")
    yield Figure(f"{name}: error of mean ammonium", _error(peer.ammonium), "%")
    yield Figure(f"{name}: warm run", peer.warm, "s")
    yield Figure(f"{name}: whole process", peer.whole, "s")
    for (work, setting), own in own_costs().items():
        theirs = peer.whole if work == "whole command" else peer.warm
        yield Figure(f"faster than {name}: {work}, {setting}", theirs / own.cpu, "×", least=targets.get(work))


def _beside_release() -> Iterator[Figure]:
    works = {
        "one member": partial(_timed, members=1, every="15min", repeats=5),
        f"{MEMBERS} members": partial(_timed, members=MEMBERS, every="0", repeats=1),
        "whole command": _whole_command,
    }
    for work, measure in works.items():
        now, before = in_turns(measure, ROUNDS)
        yield Figure(f"CPU time over the release's: {work}", now.cpu / before.cpu, "×", most=1)


def _timed(tree: Path, members: int, every: str, repeats: int) -> Cost:
    options = WORK | {"influent": str(_influent()), "members": members, "every": every}
    call = [sys.executable, "-c", TIMED, json.dumps([UNCERTAIN, options, repeats])]
    seconds = float(subprocess.check_output(call, env=environment_for(tree)))
    return Cost(seconds, seconds)


def _whole_command(tree: Path, repeats: int = 1) -> Cost:
    options = ["--scenario=open-loop", "--for=14d", "--mean-from=7d", f"--influent={_influent()}", "--json"]
    return cost_of_command("simulate", "bsm1", *options, repeats=repeats, tree=tree)


def _gain_of_two_cores() -> float:
    """One run straight after the other, since a machine's speed drifts."""
    walls = []
    for count in (1, 2):
        with threads(count):
            walls.append(cost_of(partial(_run("default"), every="0", members=MEMBERS)).wall)
    return walls[0] / walls[1]


@cache
def _run(setting: str) -> Callable[..., twin.Result]:
    plant = twin.load_plant("bsm1", ["open-loop"], UNCERTAIN | TOLERANCES[setting])
    return partial(twin.simulate, plant, influent=_influent(), **WORK)


def _influent() -> Path:
    path = Path(os.environ.get("TWIN_BENCH_INFLUENT", DEFAULT_INFLUENT))
    if not path.is_file():
        raise Skipped("set TWIN_BENCH_INFLUENT to BSM1's dry influent, as a CSV file.")
    return path


def _error(ammonium: float) -> float:
    return 100 * abs(ammonium / CONVERGED - 1)
