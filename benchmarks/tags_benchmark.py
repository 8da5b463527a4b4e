"""2,000 noisy sensors that are read, screened and stored every second; the filter is off."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Figure
from benchmarks.serving import metrics, running

TAGS = 2000
SECONDS = 60
PLANT = """
format: 1
name: many-tags
model: nitrification
tick: 1 s
start: initial
influents: {feed: {to: tank, flow: 5000, concentrations: {S_NH: 20}}}
units: {tank: {type: tank, volume: 1000, fixed: {S_O: 2}, initial: {S_NH: 3}}}
tracking: {members: 0, horizons: []}
forecast: {horizon: 0}
opcua: {namespace: "urn:wastewater-twin:emulator"}
sensors:
"""


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "many-tags.yaml"
        sensors = (
            f"  s{number}: {{measures: tank.S_NH, unit: mg N/L, noise: 0.05}}\n" for number in range(TAGS)
        )
        path.write_text(PLANT + "".join(sensors))
        with running(str(path), []) as url:
            while (before := metrics(url))["ticks_total"] < 5:
                time.sleep(1)
            time.sleep(SECONDS)
            after = metrics(url)
    grown = {name: value - before.get(name, 0) for name, value in after.items()}
    yield Figure(f"ticks in {SECONDS} s", grown["ticks_total"], "", least=SECONDS - 1)
    yield Figure("late ticks", grown["late_ticks_total"], "", most=0)
    yield Figure(
        "mean time of a tick", 1000 * grown["tick_duration_seconds_sum"] / grown["ticks_total"], "ms"
    )
    yield Figure(
        "CPU time for a tick", 1000 * grown["process_cpu_seconds_total"] / grown["ticks_total"], "ms"
    )
    yield Figure("points that wait to be stored", after["spool_depth"], "", most=5 * TAGS)
    yield Figure("memory", after["process_resident_memory_bytes"] / 1e6, "MB")
