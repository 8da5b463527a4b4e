"""A long run of the service, on an emulator that waits for it at each tick."""

import time
from collections.abc import Iterator

from benchmarks.measuring import Figure, Skipped
from benchmarks.serving import metrics, running

TICKS_A_DAY = 288
FLAT = 1.1  # growth of memory, and of a tick's time, that still counts as none


def soak(plant: str, speed: int, days: int, *settings: str) -> Iterator[Figure]:
    """The first week is left out; then the first quarter of the rest is set against the last."""
    quarter = (days - 7) / 4
    with running(plant, [f"--speed={speed}", "--for-demo", *settings], *settings) as url:
        week, early, late, end = (_at(url, day) for day in (7, 7 + quarter, days - quarter, days))
    first, last = (each["process_resident_memory_bytes"] / 1e6 for each in (week, end))
    yield Figure(f"ticks, in {days} d", end["ticks_total"], "")
    yield Figure("writes", end['writes_total{outcome="confirmed"}'], "")
    yield Figure("points of history dropped", end["history_dropped_points"], "", most=0)
    yield Figure("memory after a week", first, "MB", most=400)
    yield Figure("memory at the end", last, "MB", most=min(round(FLAT * first), 400))
    for name, metric in (("time", "tick_duration_seconds_sum"), ("CPU time", "process_cpu_seconds_total")):
        before, after = (
            1000 * (b[metric] - a[metric]) / (b["ticks_total"] - a["ticks_total"])
            for a, b in ((week, early), (late, end))
        )
        yield Figure(f"{name} for a tick, early", before, "ms")
        yield Figure(f"{name} for a tick, late", after, "ms", most=round(FLAT * before, 1))


def _at(url: str, day: float) -> dict[str, float]:
    while (now := metrics(url)).get("ticks_total", 0) < day * TICKS_A_DAY:
        if now["ticks_total"] and not now["armed"]:
            raise Skipped("control was disarmed; the machine is too busy")
        time.sleep(1)
    return now
