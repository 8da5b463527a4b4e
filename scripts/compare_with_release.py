"""Runs a commit and the working tree on the same cases, and says whether they give the same numbers.

    .venv/bin/python scripts/compare_with_release.py --keep ../release-results
    .venv/bin/python scripts/compare_with_release.py --keep ../release-results --only 'simulate/bsm1/*'

Each side runs in a process of its own, through the `twin` command and the public Python names. A difference
is relative to the largest value of its quantity, such as one signal over a run. Text is not compared, and
the working tree may give more than the commit did. The exit status is 1 if any case differs by over 1e-9.
"""

import argparse
import json
import math
import os
import re
import runpy
import shutil
import subprocess
import sys
import time
import traceback
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import twin

TOLERANCE = 1e-9
PATIENCE = 300  # seconds for a service to run its first tick
ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"
PIN = ROOT / "tests" / "release" / "stored" / "0.1.0"
SBR = "sludge-liquor-sbr"

# By plant, or by plant and scenario: long enough for the events and the scheduler to act.
SPANS = {
    "anammox-mbbr": "12h",
    "pressure-sewer": "26h",
    "pressure-sewer/design": "2h",
    "pressure-sewer/field-uncertainty": "2h",
    "pressure-sewer/lab-uncertainty": "2h",
    "pressure-sewer/bottle": "2h",
    "pressure-sewer/pilot": "10min",
    "trickling-filter": "1h",
    "whitewater-kidney": "4d",
    "whitewater-kidney/load-step": "14d",
    "whitewater-kidney/varying-load": "60d",
    "whitewater-kidney/stop": "20d",
    "whitewater-kidney/stop-1": "20d",
    "whitewater-kidney/stop-2": "20d",
}
USUAL_SPAN = "2d"
NEEDS_SHARED_DATA = {"replay/boulder": "boulder-ammonia.csv", "calibrate/pulse": "wik-lithium-pulse.csv"}

Numbers = dict[str, np.ndarray]


def command(*arguments: object) -> str:
    call = [sys.executable, "-m", "twin", *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"twin {arguments[0]} failed: {done.stderr}")
    return done.stdout


def answer_of(*arguments: object) -> Any:
    return json.loads(command(*arguments, "--json"))


def with_table(result: Any) -> dict[str, Any]:
    """All that a study's result holds: what `--json` prints, and the columns of its table."""
    table = result.to_pandas().select_dtypes(["number", "bool"])
    return result.to_dict() | {"series": {str(name): table[name].tolist() for name in table}}


def simulate(plant: str, scenarios: list[str], span: str, overrides: Any = None, **options: Any) -> Any:
    return with_table(twin.simulate(twin.load_plant(plant, scenarios, overrides), span, **options))


def steady(plant: str, scenarios: list[str], overrides: Any = None, **options: Any) -> Any:
    return with_table(twin.steady(twin.load_plant(plant, scenarios, overrides), **options))


def optimize(plant: str, overrides: dict[str, Any], **options: Any) -> Any:
    return with_table(twin.optimize(twin.load_plant(plant, overrides=overrides), **options))


def replay_boulder() -> Any:
    return with_table(
        twin.replay("boulder-basin", SHARED_DATA / "boulder-ammonia.csv", score_from="2019-02-15")
    )


def stored_folder() -> list[str]:
    """Copies the pinned data folder here, and returns the flags with which it was written."""
    shutil.copytree(PIN / "data-folder", "data", ignore=shutil.ignore_patterns("orders"))
    return [*json.loads((PIN / "data-folder.json").read_bytes())["arguments"], "--data-dir=data"]


def replay_history() -> Any:
    stored_folder()
    plant = twin.load_plant(SBR, overrides={"tick": "30 min"})
    return with_table(twin.replay(plant, data_dir="data", horizons=["1h"]))


def calibrate(plant: Any, file: Path | str, fit: list[str], **options: Any) -> Any:
    found = twin.calibrate(plant, file, fit, **options)
    return found.to_dict() | {
        "fitted": {name: own.fitted.tolist() for name, own in found.comparisons.items()}
    }


def calibrate_pulse() -> Any:
    plant = twin.load_plant("trickling-filter", ["lithium-pulse"])
    return calibrate(plant, SHARED_DATA / "wik-lithium-pulse.csv", ["V", "L"])


def calibrate_experiment(plant: str, scenarios: list[str], span: str, truth: Any, use: list[str]) -> Any:
    """Fits the parameters in `truth` to a run with them, to which a little noise is added."""
    table = twin.simulate(twin.load_plant(plant, scenarios, truth), span, every="5min").to_pandas()[use]
    noise = np.random.default_rng(0).normal(1, 0.01, table.shape)
    (table * noise).to_csv("experiment.csv", float_format="%.5g")
    return calibrate(twin.load_plant(plant, scenarios), "experiment.csv", list(truth), use=use)


def calibrate_recording() -> Any:
    command("export", SBR, *stored_folder(), "--out=history.csv")
    return calibrate(twin.load_plant(SBR, overrides={"tick": "30 min"}), "history.csv", ["muA"])


def fetch(url: str) -> Any:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE) as answer:
        return json.load(answer)


@contextmanager
def standing_twin(plant: str, flags: list[str], plc_state: dict[str, Any]) -> Iterator[str]:
    """The address of a twin that has run one tick, on a PLC whose clock stands still."""
    standing = runpy.run_path(str(ROOT / "tests" / "release" / "standing_plc.py"))
    log = Path("service.log")
    with standing["StandingPlc"](**plc_state) as plc, log.open("w") as file:
        link = [f"--set=opcua.endpoint={plc.endpoint}", f"--set=opcua.namespace={standing['NAMESPACE']}"]
        call = [sys.executable, "-m", "twin", "run", plant, *flags, *link, "--set=http.port=0", "--json"]
        with subprocess.Popen(call, stdout=file, stderr=file) as service:
            try:
                url = await_first_tick(service, log)
                plc.trembles = True
                yield url
                if fetch(f"{url}/api/v1/state")["ticks"] != 1:
                    raise RuntimeError("The machine was so busy that the twin ran a second tick. Try again.")
            finally:
                service.terminate()


def await_first_tick(service: subprocess.Popen[bytes], log: Path) -> str:
    deadline = time.monotonic() + PATIENCE
    while service.poll() is None and time.monotonic() < deadline:
        serving = re.search(r"Serving on (\S+)\n", log.read_text())
        if serving and fetch(f"{serving[1]}/api/v1/state")["forecast"]["time"]:
            return serving[1]
        time.sleep(0.05)
    raise RuntimeError(f"The twin ran no tick:\n{log.read_text()}")


def what_ifs(plant: str, flags: list[str], plc_state: dict[str, Any], questions: dict[str, Any]) -> Any:
    with standing_twin(plant, flags, plc_state) as url:
        state = fetch(f"{url}/api/v1/state")
        found = {group: state[group] for group in ("estimates", "controllers", "actuators", "kpis")}
        found["rolling"] = fetch(f"{url}/api/v1/forecast")
        return found | {name: twin.forecast(url, "24h", **own).to_dict() for name, own in questions.items()}


def what_if_sbr() -> Any:
    questions = {
        "more load": {"scale": {"load_factor": 1.2}, "members": 16},
        "in control": {"control": True, "set": {"nox_target": 5}, "seed": 3},
        "late dose": {"control": True, "scenarios": ["late-dose"], "at": "6h"},
        "no pump": {"changes": [{"at": "4h", "without": ["ethanol"]}, {"at": "14h", "restore": ["ethanol"]}]},
    }
    plc_state = json.loads((PIN / "data-folder.json").read_bytes())["plc"]
    return what_ifs(SBR, stored_folder(), plc_state, questions)


def what_if_basin() -> Any:
    tags = {
        "AB3.Z7.Ammonia.mg.N.L": ("Double", 3.4),
        "AB3.Z6.DO.mg.L": ("Double", 2.4),
        "AB3.Z7.DO.mg.L": ("Double", 1.9),
        "DO.Active": ("Float", 2.0),
        "DO.Request": ("Float", 2.0),
        "Permit": ("Boolean", True),
        "TwinHeartbeat": ("Int32", 0),
    }
    questions = {
        "less air": {"set": {"DO": 1.0}},
        "in control": {"control": True, "scale": {"D": 1.2}, "mean_from": "2h"},
        "no probe": {"control": True, "without": ["nh4"], "at": "8h"},
    }
    return what_ifs("boulder-basin", [], {"tags": tags, "clock": 1_700_000_100}, questions)


def cases(scenarios: dict[str, list[str]]) -> dict[str, Callable[[], Any]]:
    """Each case runs in an empty folder, and returns data that JSON could hold."""
    found: dict[str, Callable[[], Any]] = {}
    for plant, names in scenarios.items():
        for name in names:
            span = SPANS.get(f"{plant}/{name}", SPANS.get(plant, USUAL_SPAN))
            found[f"simulate/{plant}/{name}"] = partial(simulate, plant, [name], span)
    uncertain = {"load_factor": {"uniform": [0.8, 1.2]}}
    failure = {"events": [{"at": "1 d", "lasts": "1 d", "set": {"nh4.failed": 1}}]}
    basin_load = {"load": {"uniform": [8, 11]}}
    small_search = {"optimize.candidates": 8, "optimize.rounds": 2, "optimize.for": "2 d"}
    columns = ["--scenario=fixed-dose", "--scenario=controlled", "--with=real-sensors"]
    bottle = ("pressure-sewer", ["bottle"], "2h", {"mu": 5.0, "Y": 0.45}, ["outlet.NO3", "outlet.SS"])
    return found | {
        "combined/sbr-scheduled-mismatch": partial(
            simulate, SBR, ["scheduled", "mismatch", "real-sensors"], "2d"
        ),
        "combined/kidney-failed-probe": partial(
            simulate, "whitewater-kidney", ["real-sensors"], "3d", failure
        ),
        "combined/sbr-cvodes": partial(simulate, SBR, [], "1d", solver="cvodes", mean_from="8h"),
        "ensemble/sbr": partial(simulate, SBR, ["real-sensors"], "1d", uncertain, members=32, seed=1),
        "ensemble/sewer": partial(simulate, "pressure-sewer", ["field-uncertainty"], "2h", members=64),
        "steady/bsm1": partial(steady, "bsm1", []),
        "steady/sbr": partial(steady, SBR, ["fixed-dose"]),
        "steady/kidney": partial(steady, "whitewater-kidney", []),
        "steady/basin-ensemble": partial(steady, "boulder-basin", [], basin_load, members=16),
        "compare/sbr": partial(answer_of, "compare", SBR, *columns, "--for=2d"),
        "profile/trickling-filter": partial(
            answer_of, "profile", "trickling-filter", "--scenario=step-up", "--for=5min"
        ),
        "tune/basin": partial(answer_of, "tune", "boulder-basin", "do_request"),
        "tune/kidney": partial(answer_of, "tune", "whitewater-kidney", "flow"),
        "optimize/sbr": partial(optimize, SBR, small_search),
        "optimize/sewer": partial(optimize, "pressure-sewer", {}, members=40, table=False),
        "replay/boulder": replay_boulder,
        "replay/sbr-history": replay_history,
        "calibrate/bottle": partial(calibrate_experiment, *bottle),
        "calibrate/basin-from-steady": partial(
            calibrate_experiment, "boulder-basin", [], "12h", {"load": 8.5}, ["nh4"]
        ),
        "calibrate/pulse": calibrate_pulse,
        "calibrate/sbr-recording": calibrate_recording,
        "what-if/sbr": what_if_sbr,
        "what-if/basin": what_if_basin,
    }


def numbers_in(data: Any, path: str = "") -> Numbers:
    """Each number and each list of numbers, by its path. Null counts as NaN."""
    items = data if isinstance(data, list) else [data]
    if all(item is None or isinstance(item, int | float) for item in items):
        return {path: np.array(items, float)}
    if isinstance(data, str):
        return {}
    parts = data.items() if isinstance(data, dict) else enumerate(data)
    return {name: row for key, part in parts for name, row in numbers_in(part, f"{path}/{key}").items()}


def result_file(folder: Path, case: str) -> Path:
    return folder / f"{case.replace('/', '--')}.json"


def work(job: dict[str, Any]) -> None:
    """In the process of one side: runs its cases, and writes a file for each that succeeds."""
    if not Path(twin.__file__).resolve().is_relative_to(job["tree"]):
        sys.exit(f"twin was imported from {twin.__file__}, and not from {job['tree']}.")
    known = cases(job["scenarios"])
    for case in job["cases"]:
        started = time.perf_counter()
        try:
            with TemporaryDirectory() as scratch, chdir(scratch):
                numbers = {name: row.tolist() for name, row in numbers_in(known[case]()).items()}
        except Exception:  # the other cases still tell something
            print(f"{case} failed:\n{traceback.format_exc()}", flush=True)
            continue
        seconds = time.perf_counter() - started
        result_file(Path(job["out"]), case).write_text(json.dumps({"seconds": seconds, "numbers": numbers}))
        print(f"  {case}: {seconds:.1f} s", flush=True)


def in_tree(tree: Path, *arguments: str, **options: Any) -> subprocess.CompletedProcess[str]:
    """Runs Python so that it imports the `twin` of `tree`, whichever one is installed."""
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    call = [sys.executable, *arguments]
    return subprocess.run(call, cwd=tree, env=environment, text=True, check=False, **options)


def run_side(tree: Path, names: list[str], scenarios: dict[str, list[str]], out: Path) -> None:
    job = {"tree": str(tree), "cases": names, "scenarios": scenarios, "out": str(out)}
    done = in_tree(tree, str(Path(__file__).resolve()), "--job", json.dumps(job), stderr=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"The cases could not run in {tree}:\n{done.stderr}")


def relative_difference(before: np.ndarray, after: np.ndarray) -> float:
    """Infinite if they differ in length, or in where they have no finite value."""
    finite = np.isfinite(before)
    if before.shape != after.shape or not np.array_equal(before[~finite], after[~finite], equal_nan=True):
        return math.inf
    if not np.isfinite(after[finite]).all():
        return math.inf
    gap = np.abs(before[finite] - after[finite]).max(initial=0)
    return float(gap and gap / max(np.abs(before[finite]).max(), np.abs(after[finite]).max()))


def verdict(before_file: Path, after_file: Path) -> tuple[bool, str]:
    """Whether a case agrees, and the rest of its line in the table."""
    if not (before_file.exists() and after_file.exists()):
        return False, f"FAILED to run in {'the working tree' if before_file.exists() else 'the commit'}"
    before = json.loads(before_file.read_bytes())
    after = json.loads(after_file.read_bytes())
    if gone := [name for name in before["numbers"] if name not in after["numbers"]]:
        return False, f"DIFFERS: {len(gone)} quantities are gone, such as {gone[0]}"
    differences = {
        name: relative_difference(np.array(row), np.array(after["numbers"][name]))
        for name, row in before["numbers"].items()
    }
    worst = max(differences, key=differences.__getitem__)
    agrees = differences[worst] <= TOLERANCE
    count = sum(map(len, before["numbers"].values()))
    line = f"{count:9,} {before['seconds']:8.1f} {after['seconds']:8.1f} {differences[worst]:10.2g}"
    return agrees, line if agrees else f"{line}  DIFFERS at {worst}"


def choose(names: list[str], patterns: list[str] | None) -> list[str]:
    for pattern in patterns or ():
        if not any(fnmatchcase(name, pattern) for name in names):
            sys.exit(f'No case matches "{pattern}". There are:\n' + "\n".join(names))
    chosen = []
    for name in names:
        if patterns and not any(fnmatchcase(name, pattern) for pattern in patterns):
            continue
        if name in NEEDS_SHARED_DATA and not (SHARED_DATA / NEEDS_SHARED_DATA[name]).exists():
            print(f"Skipped {name}: it needs ../shared/data/{NEEDS_SHARED_DATA[name]}, which is absent.")
        else:
            chosen.append(name)
    return chosen


def compare(options: argparse.Namespace, scratch: Path) -> bool:
    # Not at the top: a side's process runs this file too, and finds its own commit's `benchmarks`.
    from benchmarks.measuring import Skipped
    from benchmarks.release import RELEASE, unpack

    given = options.commit or RELEASE
    checkout = scratch / "commit"
    try:
        commit = unpack(given, checkout)
    except Skipped as reason:
        sys.exit(f"Cannot compare: {reason}")
    listed = json.loads(in_tree(checkout, "-m", "twin", "list", "--json", stdout=subprocess.PIPE).stdout)
    scenarios = {plant: entry["scenarios"] for plant, entry in listed["plants"].items()}
    names = choose(list(cases(scenarios)), options.only)

    before = (options.keep or scratch).resolve() / commit
    after = scratch / "results"
    before.mkdir(parents=True, exist_ok=True)
    after.mkdir()
    if missing := [name for name in names if not result_file(before, name).exists()]:
        print(f"Running {given}", flush=True)
        run_side(checkout, missing, scenarios, before)
    print(f"Running {options.tree}", flush=True)
    run_side(options.tree.resolve(), names, scenarios, after)

    print(f"\n{'Case':44} {'Numbers':>9} {'Commit s':>8} {'Tree s':>8} {'Difference':>10}")
    agreed = 0
    for name in names:
        agrees, line = verdict(result_file(before, name), result_file(after, name))
        agreed += agrees
        print(f"{name:44} {line}")
    print(f"\n{agreed} of {len(names)} cases agree to {TOLERANCE:g}.")
    return agreed == len(names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commit", nargs="?", help="[default: the last release]")
    parser.add_argument("--only", action="append", metavar="PATTERN", help="as in 'what-if/*'; repeatable")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="for the commit's results; empty it when a case changes"
    )
    parser.add_argument("--tree", type=Path, default=ROOT, metavar="DIR", help="[default: this checkout]")
    parser.add_argument("--job", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        work(options.job)
        return
    with TemporaryDirectory() as scratch:
        sys.exit(0 if compare(options, Path(scratch).resolve()) else 1)


if __name__ == "__main__":
    main()
