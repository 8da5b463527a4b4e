"""The SBR with its controllers and real sensors, and how its cost grows."""

import json
from collections.abc import Iterator

import twin
from benchmarks.measuring import Cost, Figure, cost_of, cost_of_command, threads

UNCERTAIN = {
    "load_factor": {"normal": [1, 0.1]},
    "srt": {"uniform": [12, 18]},
    "ph": {"uniform": [7.0, 7.4]},
}


def figures() -> Iterator[Figure]:
    plant = twin.load_plant("sludge-liquor-sbr", ["real-sensors"], UNCERTAIN)

    def run(members: int, span: str, repeats: int) -> Cost:
        return cost_of(lambda: twin.simulate(plant, span, every="0", members=members), repeats)

    run(2, "1h", 1)
    yield Figure("256 members, 24 h, all cores, by the clock", run(256, "24h", 5).wall, "s", most=0.5)
    with threads(1):
        usual = sum(run(256, "24h", 1).cpu for _ in range(5)) / 5  # a mean, as a long run is
        yield Figure("256 members, 24 h, one core", usual, "s", most=0.5)
        yield Figure("time for 10 times the members", run(2560, "24h", 1).cpu / usual, "×", most=12)
        yield Figure("time for 10 times the horizon", run(256, "10d", 1).cpu / usual, "×", most=12)
    memory = _memory(256, "24h")
    yield Figure("memory of the command, 256 members, 24 h", memory, "MB")
    yield Figure("memory for 10 times the horizon", _memory(256, "10d") / memory, "×", most=1.05)
    yield Figure(
        "memory for 10,000 members, 24 h, sampled for bands", _memory(10_000, "24h", "5min"), "MB", most=1000
    )


def _memory(members: int, span: str, every: str = "0") -> float:
    sets = [f"--set=parameters.{name}={json.dumps(spread)}" for name, spread in UNCERTAIN.items()]
    options = [
        "--scenario=real-sensors",
        f"--members={members}",
        f"--for={span}",
        f"--every={every}",
        "--json",
    ]
    return cost_of_command("simulate", "sludge-liquor-sbr", *options, *sets).memory
