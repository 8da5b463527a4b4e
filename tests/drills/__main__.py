"""`make drills`: seeded faults in turn on several rigs, and a table of what came of them."""

import argparse
import random
import re
import statistics
import sys
import tempfile
import traceback
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from itertools import cycle, islice
from pathlib import Path
from subprocess import TimeoutExpired

from tests.drills.faults import FAULTS
from tests.drills.rules import drill

SERIES = 12  # drills on one rig, so that each meets what the earlier ones left behind


def label_of(rig, fault, seed):
    second = f" ({rig.second_fault.__name__})" if rig.second_fault else ""
    return f"{type(rig).__name__}, {fault.__name__}{second}, seed {seed}"


def in_words(name):
    return name.replace("_", " ").replace("plc", "PLC").replace("influxdb", "InfluxDB").replace("nan", "NaN")


def run_series(kind, drills):
    """A broken rule gives None, and the rest of the series a new rig."""
    results = []
    left = list(drills)
    while left:
        with tempfile.TemporaryDirectory(prefix="twin-drill-") as folder, ExitStack() as stack:
            rig = kind(Path(folder), stack)
            while left:
                fault, seed = left.pop(0)
                try:
                    results.append((fault.__name__, drill(rig, fault, seed)))
                    print(f"{label_of(rig, fault, seed)}: held", file=sys.stderr)
                except Exception:
                    results.append((fault.__name__, None))
                    with suppress(TimeoutExpired):
                        rig.twin.process.wait(15)  # one that is dying says why at the very end
                    told = "\n".join([*rig.said()[-15:], f"exit status: {rig.twin.process.poll()}"])
                    label = label_of(rig, fault, seed)
                    print(f"{label}: BROKEN\n{traceback.format_exc(-2)}{told}", file=sys.stderr)
                    break
    return results


def plan(count, seed, only):
    cases = [
        (kind, fault)
        for kind, faults in FAULTS.items()
        for fault in faults
        if re.search(only, fault.__name__)
    ]
    drills = list(enumerate(islice(cycle(cases), count), seed))
    random.Random(seed).shuffle(drills)
    for kind in FAULTS:
        own = [(fault, number) for number, (rig, fault) in drills if rig is kind]
        yield from ((kind, own[first : first + SERIES]) for first in range(0, len(own), SERIES))


def print_table(results):
    print(
        "| Fault | Drills | Broken | Recovery, median s | Most log lines | Most alarms |\n" + "|---" * 6 + "|"
    )
    for name, outcomes in sorted(results.items()):
        held = [outcome for outcome in outcomes if outcome]
        seconds, lines, alarms = zip(*held or [(float("nan"), 0, 0)], strict=True)
        cells = (
            len(outcomes),
            len(outcomes) - len(held),
            f"{statistics.median(seconds):.0f}",
            max(lines),
            max(alarms),
        )
        print(f"| {in_words(name)} | {' | '.join(map(str, cells))} |")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.drills", description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rigs", type=int, default=3, help="that run side by side")
    parser.add_argument("--only", default="", help="faults whose name matches this regular expression")
    options = parser.parse_args()
    results = defaultdict(list)
    with ProcessPoolExecutor(options.rigs) as pool:
        series = [pool.submit(run_series, *each) for each in plan(options.count, options.seed, options.only)]
        for name, outcome in (result for each in series for result in each.result()):
            results[name].append(outcome)
    print_table(results)
    sys.exit(any(None in outcomes for outcomes in results.values()))


if __name__ == "__main__":
    main()
