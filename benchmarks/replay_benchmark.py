"""`twin replay` and `twin calibrate --tracking` over two months of Boulder's basin."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure, Skipped, cost_of_command
from benchmarks.release import in_turns

DEFAULT_RECORDING = Path(__file__).resolve().parents[2] / "shared" / "data" / "boulder-ammonia.csv"


def figures() -> Iterator[Figure]:
    path = Path(os.environ.get("TWIN_BENCH_RECORDING", DEFAULT_RECORDING))
    if not path.is_file():
        raise Skipped("set TWIN_BENCH_RECORDING to Boulder's recording, as a CSV file.")
    replay = "replay", "boulder-basin", path, "--score-from=2019-02-15", "--json"
    cost, before = in_turns(
        lambda tree: cost_of_command(*replay, tree=tree), rounds=2
    )  # the first may compile
    yield Figure("whole command, by the clock", cost.wall, "s", most=60)
    yield Figure("whole command, CPU time", cost.cpu, "s", most=60)
    yield Figure("the release's CPU time", before.cpu, "s")
    yield Figure("CPU time over the release's", cost.cpu / before.cpu, "×", most=1)
    cost = cost_of_command("calibrate", "boulder-basin", path, "--tracking", "--json")
    yield Figure("calibrate --tracking, by the clock", cost.wall, "s", most=600)
