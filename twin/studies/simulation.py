"""A plant with its controllers in the loop: over time, or at its steady state."""

import logging
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path

from twin.files.errors import InputError, suggest
from twin.files.times import days_of
from twin.plant.loading import Plant, load_plant
from twin.runs.influent_table import read_influent
from twin.runs.results.captions import Captions
from twin.runs.results.result import Result
from twin.runs.results.summary import summarise
from twin.runs.sampling import draw
from twin.runs.timeline import Progress
from twin.studies.cluster import connect
from twin.studies.members import RunSettings, check_members, run_members
from twin.world.compiled_plant import compile_plant
from twin.world.model_state import Solver

MAX_DAYS = 36_500

log = logging.getLogger(__name__)
_compiled = lru_cache(maxsize=8)(compile_plant)  # a loaded plant never changes, and is often run again


def simulate(
    plant: Plant | str | PathLike[str],
    span: str,
    *,
    every: str | None = None,
    mean_from: str | None = None,
    influent: str | PathLike[str] | None = None,
    members: int = 1,
    seed: int = 0,
    solver: Solver = "rodas",
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a plant for a span such as "14d".

    The result's table has a row for each tick unless `every` says otherwise; "0" keeps the last row alone.
    Means and KPIs count from `mean_from`. `influent` is a CSV file that replaces the first influent.
    Several `members` draw their parameters from the plant's distributions, and have their own sensor noise.
    `cluster` is the address of a Dask scheduler.
    """
    plant = loaded(plant, members, seed, solver)
    days = days_of("--for", span)
    interval = plant.file.tick if every is None else days_of("--every", every)
    start = None if mean_from is None else days_of("--mean-from", mean_from)
    if not 0 < days <= MAX_DAYS:
        raise InputError(f"--for: must be more than 0 and at most {MAX_DAYS} d.")
    if start is not None and start >= days:
        raise InputError(f"--mean-from: {mean_from} is not before the end of the run, {span}.")
    table = read_influent(Path(influent), plant) if influent else None
    return _study(plant, RunSettings(days, interval, start, table, seed, solver), members, cluster, progress)


def steady(
    plant: Plant | str | PathLike[str],
    *,
    members: int = 1,
    seed: int = 0,
    solver: Solver = "rodas",
    cluster: str | None = None,
) -> Result:
    """The steady state, with ideal sensors and no events. For an SBR, the result covers whole cycles."""
    plant = loaded(plant, members, seed, solver)
    return _study(plant, RunSettings(None, seed=seed, solver=solver), members, cluster, None)


def _study(
    plant: Plant, run: RunSettings, members: int, address: str | None, progress: Progress | None
) -> Result:
    drawn = draw(plant, members, run.seed) if members > 1 else {}
    compiled = replace(_compiled(plant, tuple(run.table.names) if run.table else ()), warned=set())
    if members > 1 and plant.has_truth and plant.file.tracking.members:
        log.warning("With several members, each twin follows its plant without the filter's corrections.")
    with connect(address) as cluster:
        outcome = run_members(compiled, run, drawn, members, cluster=cluster, progress=progress)
    result = summarise(compiled, outcome, drawn)
    if members > 1 and not (drawn or (plant.real_sensors and run.span)):
        log.warning(
            "The members are all alike, since no parameter has a distribution. "
            "Give one, as in --set 'parameters.NAME={uniform: [1, 2]}'."
        )
    return result


def captions_of(plant: Plant) -> Captions:
    """For the results of a study of this plant, which then need not be compiled again."""
    return Captions(_compiled(plant, ()))


def loaded(plant: Plant | str | PathLike[str], members: int, seed: int, solver: str) -> Plant:
    check_members(members)
    if solver not in ("rodas", "cvodes"):
        raise InputError(f'--solver: there is no "{solver}".{suggest(solver, ["rodas", "cvodes"])}')
    if seed < 0:
        raise InputError("--seed: must be 0 or more.")
    return plant if isinstance(plant, Plant) else load_plant(plant)
