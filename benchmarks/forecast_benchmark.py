"""What-ifs over HTTP, asked of a twin that controls the emulated SBR."""

import json
import re
import signal
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

import twin
from benchmarks.measuring import Figure, Skipped

PLANT = "sludge-liquor-sbr"
SPEED = 150  # a tick every 2 s; the plant does not wait for the twin
SIEGE = 40.0  # seconds
CLIENTS = 4


def figures() -> Iterator[Figure]:
    with _service() as url:
        _ask(url)
        wall, cpu = zip(*(_cost(url) for _ in range(5)), strict=True)
        yield Figure("24 h, 64 members, with baseline, by the clock", min(wall), "s", most=1)
        yield Figure("the service's CPU time for it", min(cpu), "s", most=1)
        before, end = _metrics(url), time.monotonic() + SIEGE
        with ThreadPoolExecutor(CLIENTS) as clients:
            answers = sum(clients.map(_pester, [url] * CLIENTS, [end] * CLIENTS))
        grown = {name: value - before.get(name, 0) for name, value in _metrics(url).items()}
        yield Figure(f"answers to {CLIENTS} clients that ask without pause for {SIEGE:g} s", answers, "")
        yield Figure("ticks in that time, one due every 2 s", grown["ticks_total"], "", least=SIEGE / 2 - 1)
        yield Figure("late ticks", grown["late_ticks_total"], "", most=0)
        mean = grown["tick_duration_seconds_sum"] / grown["ticks_total"]
        yield Figure("mean time of a tick, by the clock", 1000 * mean, "ms")
        yield Figure("refusal of a horizon past the limit", 1000 * _refusal(url), "ms", most=100)


def _ask(url: str) -> None:
    twin.forecast(url, "24h", members=64, scale={"load_factor": 1.2})


def _cost(url: str) -> tuple[float, float]:
    cpu, wall = _metrics(url)["process_cpu_seconds_total"], time.perf_counter()
    _ask(url)
    return time.perf_counter() - wall, _metrics(url)["process_cpu_seconds_total"] - cpu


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


def _get(url: str) -> Any:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as answer:
        return answer.read().decode()


def _metrics(url: str) -> dict[str, float]:
    lines = re.findall(r"^twin_(\w+) (\S+)$", _get(f"{url}/metrics"), re.MULTILINE)
    return {name: float(value) for name, value in lines}


@contextmanager
def _twin(pattern: str, folder: str, *arguments: str) -> Iterator[str]:
    """A child process, and the address that it announces."""
    call = [sys.executable, "-m", "twin", *arguments]
    with subprocess.Popen(
        call, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as child:
        try:
            assert child.stdout
            found = next((match for line in child.stdout if (match := re.search(pattern, line))), None)
            if not found:
                raise Skipped(f"twin {arguments[0]} did not start")
            yield found[0]
        finally:
            child.send_signal(signal.SIGINT)
            child.communicate()


@contextmanager
def _service() -> Iterator[str]:
    if sys.platform != "linux":
        raise Skipped("the service reports its CPU time on Linux alone")
    with (
        TemporaryDirectory() as folder,
        _twin(r"opc\.tcp://\S+", folder, "emulate", PLANT, "--port=0", f"--speed={SPEED}") as endpoint,
    ):
        options = ["--mode=control", f"--set=opcua.endpoint={endpoint}", "--set=http.port=0"]
        with _twin(r"http://\S+", folder, "run", PLANT, *options) as url:
            end = time.monotonic() + 120
            while not json.loads(_get(f"{url}/api/v1/state"))["forecast"]["time"]:
                if time.monotonic() > end:
                    raise Skipped("the service made no forecast in two minutes")
                time.sleep(0.2)
            yield url
