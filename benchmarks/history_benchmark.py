"""`twin report` and `twin export` on 0.1, 1 and 10 years of the SBR's history, beside the release."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.long_history import PLANT, record_pattern, repeat_pattern
from benchmarks.measuring import THIS_TREE, Cost, Figure, Skipped, cost_of_command
from benchmarks.release import release_tree

YEARS = "0.1,1,10"  # TWIN_BENCH_YEARS takes their place
# A longer history keeps only the estimates that a report reads: ten years of all would take 5 GB.
# The release is not run on it, since its report then takes over a quarter of an hour.
MOST_YEARS_IN_FULL = 1
REPORTED = ("n2o_emission", "n_in")
MOST_MEMORY = 400  # MB
PROPORTION = 1.2  # a year's share of the longest report, over that of the one before; the rest is noise


def figures() -> Iterator[Figure]:
    spans = _years()
    release = release_tree()
    per_year = []
    with TemporaryDirectory() as pattern:
        record_pattern(Path(pattern))
        for tree in (THIS_TREE, release):  # fills the caches
            _cost(tree, Path(pattern), "report", "html")
        for years in spans:
            with TemporaryDirectory() as name:
                folder = Path(name)
                is_full = years <= MOST_YEARS_IN_FULL
                count = repeat_pattern(Path(pattern), folder, years, None if is_full else REPORTED)
                which = "all signals" if is_full else "only the estimates that a report reads"
                yield Figure(f"{years:g} y, {which}: points", count / 1e6, "M")
                report = _cost(THIS_TREE, folder, "report", "html")
                per_year.append(report.cpu / years)
                before = _cost(release, folder, "report", "html") if is_full else None
                yield from _beside(f"{years:g} y, report", report, before)
                export = _cost(THIS_TREE, folder, "export", "csv")
                before = _cost(release, folder, "export", "csv") if is_full else None
                yield from _beside(f"{years:g} y, export", export, before, 5 if years >= 1 else None)
    if len(spans) > 1:
        name = f"report: CPU time for each year at {spans[-1]:g} y, over that at {spans[-2]:g} y"
        yield Figure(name, per_year[-1] / per_year[-2], "×", most=PROPORTION)


def _years() -> list[float]:
    try:
        spans = sorted({float(part) for part in os.environ.get("TWIN_BENCH_YEARS", YEARS).split(",")})
    except ValueError:
        spans = []
    if not (spans and all(0.01 <= years <= 10 for years in spans)):
        raise Skipped(f"set TWIN_BENCH_YEARS to years from 0.01 to 10, as in {YEARS}.")
    return spans


def _cost(tree: Path, folder: Path, command: str, suffix: str) -> Cost:
    out = folder / f"{command}.{suffix}"
    return cost_of_command(command, PLANT, "--data-dir", folder, "--out", out, tree=tree)


def _beside(name: str, now: Cost, before: Cost | None, least_gain: float | None = None) -> Iterator[Figure]:
    yield Figure(f"{name}: CPU time", now.cpu, "s")
    yield Figure(f"{name}: peak memory", now.memory, "MB", most=MOST_MEMORY)
    if before:
        yield Figure(f"{name}: the release's CPU time", before.cpu, "s")
        yield Figure(f"{name}: the release's peak memory", before.memory, "MB")
        yield Figure(f"{name}: faster than the release", before.cpu / now.cpu, "×", least=least_gain)
