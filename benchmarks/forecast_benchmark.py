"""What-ifs over HTTP, asked of a twin that controls the emulated SBR."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import twin
from benchmarks.measuring import Figure
from benchmarks.serving import metrics, service

SPEED = 150  # a tick every 2 s
SIEGE = 40.0  # seconds
CLIENTS = 4


def figures() -> Iterator[Figure]:
    with service(SPEED) as url:
        _ask(url)
        wall, cpu = zip(*(_cost(url) for _ in range(5)), strict=True)
        yield Figure("24 h, 64 members, with baseline, by the clock", min(wall), "s", most=1)
        yield Figure("the service's CPU time for it", min(cpu), "s", most=1)
        before = metrics(url)
        end = time.monotonic() + SIEGE
        with ThreadPoolExecutor(CLIENTS) as clients:
            answers = sum(clients.map(_pester, [url] * CLIENTS, [end] * CLIENTS))
        grown = {name: value - before.get(name, 0) for name, value in metrics(url).items()}
        yield Figure(f"answers to {CLIENTS} clients that ask without pause for {SIEGE:g} s", answers, "")
        yield Figure("ticks in that time, one due every 2 s", grown["ticks_total"], "", least=SIEGE / 2 - 1)
        yield Figure("late ticks", grown["late_ticks_total"], "", most=0)
        mean = grown["tick_duration_seconds_sum"] / grown["ticks_total"]
        yield Figure("mean time of a tick, by the clock", 1000 * mean, "ms")
        yield Figure("refusal of a horizon past the limit", 1000 * _refusal(url), "ms", most=100)


def _ask(url: str) -> None:
    twin.forecast(url, "24h", members=64, scale={"load_factor": 1.2})


def _cost(url: str) -> tuple[float, float]:
    cpu = metrics(url)["process_cpu_seconds_total"]
    wall = time.perf_counter()
    _ask(url)
    return time.perf_counter() - wall, metrics(url)["process_cpu_seconds_total"] - cpu


def _pester(url: str, end: float) -> int:
    count = 0
    while time.monotonic() < end:
        _ask(url)
        count += 1
    return count


def _refusal(url: str) -> float:
    start = time.perf_counter()
    try:
        twin.forecast(url, "999d")
    except twin.InputError:
        return time.perf_counter() - start
    return float("inf")
