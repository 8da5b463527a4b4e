"""Runs any number of members with given parameter values, here or on a cluster."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, starmap

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.files.units import format_span
from twin.plant.loading import Plant
from twin.runs.closed_loop import ClosedLoop, signal_names
from twin.runs.influent_table import InfluentTable
from twin.runs.results.highlights import MOST
from twin.runs.results.outcomes import BLOCK, MemberOutcomes, join
from twin.runs.steady_state.search import run_to_steady_state
from twin.runs.timeline import Progress, record_run, warn_of_short_table
from twin.runs.warm_up import start_run
from twin.scheduling.full_tick import scheduled_offline
from twin.studies.cluster import Cluster
from twin.tracking.messages import TrackingMessages
from twin.world.compiled_plant import CompiledPlant, Values, compile_plant
from twin.world.model_state import Solver
from twin.world.observation import Observation

MAX_MEMBERS = 100_000
MAX_MEMBER_CELLS = 20_000_000  # members × signals
MAX_CELLS = 50_000_000  # samples × signals
CHUNK = 1024  # members that run side by side: enough to hide the cost of Python, and few enough for a cache
CHUNK_CELLS = 10_000_000  # samples × signals × blocks
TRACE_CELLS = 30_000_000  # kept for the bands
TRACE_TIMES = 2000
CHUNKS_PER_WORKER = 4  # evens out the load, and limits what a lost worker costs
VARYING_CYCLES = 4.0  # days, at least, of a steady state whose cycles differ in length

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunSettings:
    """What every member does. Times are in days, and with no `span` the run is to the steady state."""

    span: float | None
    every: float | None = None  # between samples; with none, only the end is sampled
    mean_from: float | None = None
    table: InfluentTable | None = None  # the plant must be compiled with its names
    seed: int = 0
    solver: Solver = "rodas"


def run_members(
    compiled: CompiledPlant,
    run: RunSettings,
    values: Values | None = None,
    members: int | None = None,
    *,
    cluster: Cluster | None = None,
    progress: Progress | None = None,
    chunk: int | None = None,
) -> MemberOutcomes:
    """`values` are in g, m³ and d; by default their length is the number of members.

    A member that fails raises nothing and is listed in the outcome, which is the same for any `chunk`.
    """
    values = dict(values or {})
    members = max(map(np.size, values.values()), default=1) if members is None else members
    samples = math.ceil(run.span / run.every) + 1 if run.span and run.every else 0
    cells = _check(compiled, values, members, samples)
    if run.span and run.table:
        warn_of_short_table(run.table, run.span)
    chunk = chunk or min(CHUNK, members // (cluster.workers * CHUNKS_PER_WORKER) if cluster else CHUNK)
    chunk = BLOCK * max(min(chunk // BLOCK, CHUNK_CELLS // max(cells, 1)), 1)
    traces = min(TRACE_TIMES, TRACE_CELLS // (MOST * members))
    trace_every = math.ceil((samples or run.span is None) / traces) if members > 1 else 0
    ends = [*range(0, max(members - 1, 1), chunk), members]  # a last member alone would need its own kernel
    tasks = [
        _Task(run, own, {name: _part(value, own) for name, value in values.items()}, trace_every)
        for own in starmap(range, pairwise(ends))
    ]
    if not cluster:
        return join(_run_here(compiled, tasks, progress), members)
    outcome = join(cluster.map(partial(_run_remotely, compiled.plant), tasks, progress), members)
    for name in sorted(outcome.warned - compiled.warned):
        compiled.warned.add(name)
        log.warning("%s", compiled.plant.warnings[name].message)
    return outcome


def check_members(members: int) -> None:
    if not (isinstance(members, int | np.integer) and 1 <= members <= MAX_MEMBERS):
        raise InputError(f"--members: must be a whole number from 1 to {MAX_MEMBERS:,}, not {members}.")


def _check(compiled: CompiledPlant, values: Values, members: int, samples: int) -> int:
    """Refuses what is too large, and returns the cells of the table."""
    check_members(members)
    signals = len(signal_names(compiled))
    parameters = compiled.plant.parameters
    if members * signals > MAX_MEMBER_CELLS:
        most = MAX_MEMBER_CELLS // signals
        raise InputError(f"--members: with this plant's {signals:,} signals, the limit is {most:,}.")
    if samples * signals > MAX_CELLS:
        raise InputError(f"--every: the table would have more than {MAX_CELLS:,} cells. Sample less often.")
    for name, value in values.items():
        if name not in parameters:
            raise InputError(f'there is no parameter "{name}".{suggest(name, parameters)}')
        if np.shape(value) not in ((), (members,)):
            raise InputError(f"{name}: {np.size(value)} values for {members} members.")
    return samples * signals


def _part(value: float | np.ndarray, own: range) -> float | np.ndarray:
    return np.asarray(value)[own.start : own.stop] if np.ndim(value) else value


@dataclass(frozen=True)
class _Task:
    """Some members of a study, which run side by side in one process."""

    run: RunSettings
    members: range
    values: Values
    trace_every: int


def _run_here(
    compiled: CompiledPlant, tasks: list[_Task], progress: Progress | None
) -> Iterator[MemberOutcomes]:
    def report(own: range, share: float) -> None:
        if progress:
            progress((own.start + share * len(own)) / tasks[-1].members.stop)

    for task in tasks:
        yield _run_task(compiled, task, partial(report, task.members))


def _run_remotely(plant: Plant, task: _Task) -> MemberOutcomes:
    compiled = compile_plant(plant, task.run.table.names if task.run.table else ())
    return replace(_run_task(compiled, task, None), warned=compiled.warned)


def _run_task(compiled: CompiledPlant, task: _Task, progress: Progress | None) -> MemberOutcomes:
    outcome = _attempt(compiled, task, {}, progress)
    if 0 < len(outcome.failed) < outcome.members and len(outcome.times) > 1:
        # The samples before a failure hold the member that failed, and a sum cannot be taken apart again.
        return _attempt(compiled, task, outcome.failed, None)
    return outcome


def _attempt(
    compiled: CompiledPlant, task: _Task, failed: Mapping[int, Exception], progress: Progress | None
) -> MemberOutcomes:
    run = task.run
    plant = compiled.plant
    closed_loop = ClosedLoop(compiled, task.members, run.seed, run.solver, task.values, tolerant=True)
    for member, error in failed.items():
        closed_loop.fail(np.arange(len(task.members)) == member, error)
    if closed_loop.failed.all():
        return record_run(closed_loop, 0, with_figures=run.span is None)
    cycles = closed_loop.state.outputs["period"][:, ~closed_loop.failed]
    if (run.span is None or plant.file.start == "steady") and (cycles != cycles[:, :1]).any():
        raise InputError(
            "--members: a steady cycle can be sought only if all members' cycles are equally long."
        )
    if run.span is not None:
        start_run(closed_loop)
        if plant.file.scheduler:
            closed_loop.decide = scheduled_offline(closed_loop.loop, run.solver, run.seed).tick
        if closed_loop.loop.vetting:
            _warn_of_doubts(closed_loop)
        return record_run(
            closed_loop, run.span, run.every, run.mean_from, run.table, progress, task.trace_every
        )
    if plant.file.scheduler:
        log.warning("The scheduler makes no plans for a steady state: this is the ordinary controllers'.")
    closed_loop.simulated.ideal = True
    span = run_to_steady_state(closed_loop)
    record = partial(record_run, closed_loop, trace_every=task.trace_every, with_figures=True)
    if plant.sbrs and not cycles.size and not closed_loop.failed.all():
        # Cycles that differ in length never repeat exactly, so their KPIs are means too.
        return record(max(span, VARYING_CYCLES), plant.file.tick, mean_from=0.0)
    daily = any(kpi.over == "day" for kpi in plant.file.kpis.values())
    is_cycling = cycles.size or span > plant.file.tick
    span = 0.0 if closed_loop.failed.all() else max(span, 1.0) if daily else span
    return record(span, plant.file.tick if is_cycling else None)


def _warn_of_doubts(closed_loop: ClosedLoop) -> None:
    """Log the start and the end of each doubt. A study of many runs gives each warning once."""
    compiled = closed_loop.compiled
    messages = TrackingMessages(compiled, closed_loop.loop.screen, closed_loop.loop.vetting)
    decide = closed_loop.decide

    def decide_and_warn(seen: Observation) -> Floats:
        writes = decide(seen)
        for text in messages.episodes():
            if (warning := f"After {format_span(seen.time)}: {text}") not in compiled.warned:
                compiled.warned.add(warning)
                log.warning("%s", warning)
        return writes

    closed_loop.decide = decide_and_warn
