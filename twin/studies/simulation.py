"""A plant with its controllers in the loop: over time, or at its steady state."""

import logging
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Union

from twin.files.errors import InputError, suggest
from twin.files.times import SpanLike, days_of
from twin.plant.loading import Plant, load_plant
from twin.runs.influent_table import read_influent
from twin.runs.results.captions import compiled_once
from twin.runs.results.result import Result
from twin.runs.results.summary import summarise
from twin.runs.sampling import draw
from twin.runs.timeline import Progress
from twin.studies.cluster import connect
from twin.studies.members import RunSettings, check_members, run_members
from twin.world.model_state import Solver

if TYPE_CHECKING:
    import pandas as pd

MAX_DAYS = 36_500

log = logging.getLogger(__name__)


def simulate(
    plant: Plant | str | PathLike[str],
    span: SpanLike,
    *,
    every: SpanLike | None = None,
    mean_from: SpanLike | None = None,
    influent: Union[str, PathLike[str], "pd.DataFrame", None] = None,
    members: int = 1,
    seed: int = 0,
    solver: Solver = "rodas",
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a plant over time, with its controllers in the loop.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `span`: how long to run, such as `"14d"`, `"8h"` or `"90min"`. Any span may also be a `timedelta`.
    - `every`: the span between two rows of the result. It is the plant's tick unless given, and `"0"` keeps
      the last row alone.
    - `mean_from`: the span after which means and KPIs begin to count.
    - `influent`: a CSV file or a DataFrame that replaces the first influent. It has times, and any of `Q` in
      m³/d and the model's components in their own units, mostly g/m³. A heading such as `Q (m3/h)` gives
      another unit.
    - `members`: the number of runs. Several draw their parameters from the plant's distributions, and each
      has its own sensor noise.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `cluster`: the address of a Dask scheduler, over whose workers the members are spread.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.

    ```python
    result = twin.simulate("sludge-liquor-sbr", "2d")
    result.plot()
    ```
    """
    plant = loaded(plant, members, seed, solver)
    days = days_of("--for", span)
    interval = plant.file.tick if every is None else days_of("--every", every)
    start = None if mean_from is None else days_of("--mean-from", mean_from)
    if not 0 < days <= MAX_DAYS:
        raise InputError(f"--for: must be more than 0 and at most {MAX_DAYS} d.")
    if start is not None and start >= days:
        raise InputError(f"--mean-from: {mean_from} is not before the end of the run, {span}.")
    table = None if influent is None else read_influent(influent, plant)
    return _study(plant, RunSettings(days, interval, start, table, seed, solver), members, cluster, progress)


def steady(
    plant: Plant | str | PathLike[str],
    *,
    members: int = 1,
    seed: int = 0,
    solver: Solver = "rodas",
    cluster: str | None = None,
) -> Result:
    """Find the state at which a plant settles, with ideal sensors and no events.

    For a plant that repeats a cycle, such as an SBR, the result covers whole cycles.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `members`: the number of steady states. Several draw their parameters from the plant's distributions.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `cluster`: the address of a Dask scheduler, over whose workers the members are spread.

    ```python
    result = twin.steady("bsm1")
    result.final["effluent.S_NH"]  # g N/m³
    ```
    """
    plant = loaded(plant, members, seed, solver)
    return _study(plant, RunSettings(None, seed=seed, solver=solver), members, cluster, None)


def _study(
    plant: Plant, run: RunSettings, members: int, address: str | None, progress: Progress | None
) -> Result:
    drawn = draw(plant, members, run.seed) if members > 1 else {}
    compiled = replace(compiled_once(plant, tuple(run.table.names) if run.table else ()), warned=set())
    if members > 1 and plant.has_truth and plant.file.tracking.members:
        log.warning("With several members, each twin follows its plant without the filter's corrections.")
    with connect(address) as cluster:
        outcome = run_members(compiled, run, drawn, members, cluster=cluster, progress=progress)
    result = summarise(compiled, outcome, drawn, is_steady=run.span is None)
    if members > 1 and not (drawn or (plant.real_sensors and run.span)):
        log.warning(
            "The members are all alike, since no parameter has a distribution. "
            "Give one under parameters, as in NAME: {uniform: [1, 2]}."
        )
    return result


def loaded(plant: Plant | str | PathLike[str], members: int, seed: int, solver: str) -> Plant:
    check_members(members)
    if solver not in ("rodas", "cvodes"):
        raise InputError(f'--solver: there is no "{solver}".{suggest(solver, ["rodas", "cvodes"])}')
    if seed < 0:
        raise InputError("--seed: must be 0 or more.")
    return plant if isinstance(plant, Plant) else load_plant(plant)
