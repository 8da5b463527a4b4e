"""The tick of a twin that tracks the SBR with 64 members."""

import time
from collections.abc import Iterator

import numpy as np

import twin
from benchmarks.measuring import Figure, cost_of, threads
from benchmarks.serving import PLANT, metrics, service
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

TICKS = 288  # three cycles
SPEED = 1500
PERIOD = 0.2  # seconds from tick to tick
# At a real plant's speed, a standing forecast has ended long before the next tick.
SETTINGS = ("--set=tracking.members=64", "--set=forecast.interval=7d")


def figures() -> Iterator[Figure]:
    with threads(1):
        times = _loop_times()
    yield Figure("filter and controllers, CPU time: median", float(np.median(times)), "ms")
    yield Figure("the same: 99th percentile", float(np.quantile(times, 0.99)), "ms", most=50)
    with service(SPEED, *SETTINGS) as url:
        before = metrics(url)
        time.sleep(TICKS * PERIOD)
        after = metrics(url)
    count, total, quick = (
        after[name] - before[name]
        for name in (f"tick_duration_seconds_{part}" for part in ("count", "sum", 'bucket{le="0.05"}'))
    )
    yield Figure(f"{count:.0f} live ticks with their writes, by the clock: mean", 1000 * total / count, "ms")
    yield Figure("the same: within 50 ms", 100 * quick / count, "%", least=99)


def _loop_times() -> list[float]:
    plant = twin.load_plant(PLANT, ["mismatch"], {"tracking.members": 64})
    closed_loop = ClosedLoop(compile_plant(plant))
    times = []
    start_run(closed_loop)
    for _ in range(TICKS):
        times.append(1000 * cost_of(closed_loop.step).cpu)
        closed_loop.step(plant.file.tick, tick=False)
    return times
