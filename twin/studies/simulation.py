"""A plant with its controllers in the loop: over time, or at its steady state."""

from os import PathLike
from pathlib import Path

from twin.files.errors import InputError, suggest
from twin.files.units import parse_span
from twin.plant.loading import Plant, load_plant
from twin.studies.influent_table import read_influent
from twin.studies.results import Result
from twin.studies.rig import Rig
from twin.studies.settling import period, prepare, settle
from twin.studies.timeline import Progress, record
from twin.world.blueprint import draw_up
from twin.world.process import Solver

MAX_CELLS = 50_000_000  # samples × signals
MAX_DAYS = 36_500


def simulate(
    plant: Plant | str | PathLike[str],
    span: str,
    *,
    every: str | None = None,
    mean_from: str | None = None,
    influent: str | PathLike[str] | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Result:
    """Run a plant for a span such as "14d".

    The result's table has a row for each tick unless `every` says otherwise; "0" keeps the last row alone.
    Means and KPIs count from `mean_from`. `influent` is a CSV file that replaces the first influent.
    """
    plant = _loaded(plant, seed, solver)
    days = _days("--for", span)
    interval = plant.file.tick if every is None else _days("--every", every)
    start = None if mean_from is None else _days("--mean-from", mean_from)
    if not 0 < days <= MAX_DAYS:
        raise InputError(f"--for: must be more than 0 and at most {MAX_DAYS} d.")
    if start is not None and start >= days:
        raise InputError(f"--mean-from: {mean_from} is not before the end of the run, {span}.")
    table = read_influent(Path(influent), plant) if influent else None
    rig = Rig(draw_up(plant, table.names if table else ()), seed=seed, solver=solver)
    if interval and days / interval * len(rig.names) > MAX_CELLS:
        raise InputError(f"--every: the table would have more than {MAX_CELLS:,} cells. Sample less often.")
    prepare(rig)
    return record(rig, days, interval, start, table, progress)


def steady(plant: Plant | str | PathLike[str], *, solver: Solver = "rodas") -> Result:
    """The steady state, with ideal sensors and no events. For an SBR, the result covers one cycle."""
    plant = _loaded(plant, 0, solver)
    rig = Rig(draw_up(plant), solver=solver)
    rig.world.ideal = True
    settle(rig)
    daily = any(kpi.over == "day" for kpi in plant.file.kpis.values())
    span = max(period(rig), 1.0) if daily else period(rig)
    return record(rig, span, plant.file.tick if plant.sbr else None)


def _loaded(plant: Plant | str | PathLike[str], seed: int, solver: str) -> Plant:
    if solver not in ("rodas", "cvodes"):
        raise InputError(f'--solver: there is no "{solver}".{suggest(solver, ["rodas", "cvodes"])}')
    if seed < 0:
        raise InputError("--seed: must be 0 or more.")
    return plant if isinstance(plant, Plant) else load_plant(plant)


def _days(option: str, text: str) -> float:
    try:
        return parse_span(str(text))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
