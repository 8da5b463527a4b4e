"""The best values of a plant's parameters, as its `optimize:` block describes them."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, RunError
from twin.files.slips import warn
from twin.files.times import SpanLike, days_of
from twin.plant.loading import Plant
from twin.plant.rerun import as_overrides
from twin.runs.goal import KpiBound, Kpis
from twin.runs.results.result import ensemble_mean, finite
from twin.runs.sampling import draw
from twin.runs.search import RankedCandidates, search
from twin.runs.timeline import Progress
from twin.studies.cluster import Cluster, connect
from twin.studies.members import RunSettings, check_members, run_members
from twin.studies.optimization_problem import SPAN, OptimizationProblem, pose
from twin.studies.optimum import Case, LimitResult, Optimum, PlottedKpis
from twin.studies.simulation import MAX_DAYS, loaded
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

BATCH = 8192  # members in one run

log = logging.getLogger(__name__)


def optimize(
    plant: Plant | str | PathLike[str],
    *,
    span: SpanLike | None = None,
    members: int | None = None,
    probability: float | None = None,
    table: bool = True,
    seed: int = 0,
    solver: Solver = "rodas",
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the best dose or schedule, as the plant file's `optimize` block describes it.

    All candidates run on the same draws of the uncertain parameters.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `span`: how long each candidate runs, such as `"7d"`, in place of the block's own.
    - `members`: the number of draws for each candidate, likewise.
    - `probability`: the share of the members that must keep each limit, such as 0.95, likewise.
    - `table`: repeat the search for each case of the block's table.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `cluster`: the address of a Dask scheduler, over whose workers the members are spread.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.

    ```python
    optimum = twin.optimize("sludge-liquor-sbr", table=False)
    optimum.values
    ```
    """
    problem = _adjusted(pose(loaded(plant, 1 if members is None else members, seed, solver)), probability)
    _warn_of_ranges(problem)
    block = problem.block
    days = block.span if span is None else days_of("--for", span)
    if days is not None and not (block.mean_from or 0) < days <= MAX_DAYS:
        raise InputError(f'--for: must end after 0 and after "mean_from", and last at most {MAX_DAYS} d.')
    cases = _without_span(problem.cases) if span else problem.cases
    cases = cases if table else []
    run = RunSettings(days, mean_from=block.mean_from, seed=seed, solver=solver)
    count = members or block.members
    few = min(count, block.table.members or count) if block.table else count
    tell = _teller(progress, block.rounds * (count + few * len(cases)))
    with connect(cluster) as workers:
        runner = _Runner(problem, compile_plant(problem.plant), run, count, {}, workers, tell)
        trials = runner.search()
        rows = [replace(runner, members=few, given=case).solve() for case in cases]
        return _conclude(runner, trials, rows)


@dataclass(frozen=True)
class _Runner:
    """Runs the candidates of one search, with some parameters given."""

    problem: OptimizationProblem
    compiled: CompiledPlant
    run: RunSettings
    members: int
    given: Mapping[str, float]
    cluster: Cluster | None
    tell: Callable[[int], None]

    @property
    def count(self) -> int:
        """Members that would all be alike are run as one."""
        plant = self.problem.plant
        fixed = {*self.problem.names, *self.given}
        varies = any(own.distribution and name not in fixed for name, own in plant.parameters.items())
        return self.members if varies or (plant.real_sensors and self.run.span) else 1

    def search(self) -> RankedCandidates:
        problem = self.problem
        block = self.problem.block
        check_members(self.members)
        start = np.array(list(problem.baseline.values()))
        effort = {"candidates": block.candidates, "rounds": block.rounds, "seed": self.run.seed}
        return search(self.evaluate, problem.goal, problem.low, problem.high, start=start, **effort)

    def solve(self) -> Case:
        trials = self.search()
        kpis = finite(trials.kpis, (row[0] for row in trials.kpis.values()))
        best = self.outward(dict(zip(self.problem.names, trials.best, strict=True)))
        return Case(self.outward(self.given), best, kpis, bool(trials.breach[0] == 0))

    def evaluate(self, points: Floats) -> Kpis:
        step = max(BATCH // self.count, 1)
        outcomes = [self._run(points[:, at : at + step]) for at in range(0, points.shape[1], step)]
        self.tell(self.members)
        return {name: np.vstack([outcome[name] for outcome in outcomes]) for name in outcomes[0]}

    def outward(self, values: Mapping[str, float]) -> dict[str, float]:
        return {name: float(f"{self.problem.unit(name).outward(v):.12g}") for name, v in values.items()}

    def _run(self, points: Floats, *, strict: bool = False) -> Kpis:
        count = self.count
        given = dict(self.given)
        run = replace(self.run, span=given.pop(SPAN, self.run.span))
        drawn = draw(self.problem.plant, count, run.seed) if count > 1 else {}
        values = {name: np.tile(row, points.shape[1]) for name, row in drawn.items()}
        values |= dict(zip(self.problem.names, np.repeat(points, count, axis=1), strict=True))
        outcome = run_members(self.compiled, run, {**values, **given}, cluster=self.cluster)
        if strict and all(member in outcome.failed for member in range(count)):
            raise outcome.failed[0]
        return {name: row.reshape(-1, count) for name, row in outcome.kpis.items()}

    def confirm(self, points: Floats) -> Kpis:
        """If even the first point fails in every member, that error is the user's to see."""
        return self._run(points, strict=True)


def _conclude(runner: _Runner, trials: RankedCandidates, cases: list[Case]) -> Optimum:
    problem = runner.problem
    run = runner.run
    kpis = runner.confirm(np.column_stack([trials.best, list(problem.baseline.values())]))
    best, baseline = (finite(kpis, [ensemble_mean(rows)[row] for rows in kpis.values()]) for row in (0, 1))
    for name in (problem.goal.kpi, *problem.goal.bounds):
        if name not in best:
            raise RunError(f'the KPI {name} has no value at the end of the run. Is "for" a whole period?')
    values = runner.outward(dict(zip(problem.names, trials.best, strict=True)))
    scenario, changes = as_overrides(problem.plant)
    for name, value in values.items():
        changes = {path: own for path, own in changes.items() if path not in (name, f"parameters.{name}")}
        changes[f"parameters.{name}"] = value
    _warn_of_ends(problem, trials.best)
    rows = zip(problem.names, trials.points, strict=True)
    spans = {"for": run.span, "mean_from": run.mean_from}
    return Optimum(
        scenario,
        changes,
        best,
        baseline,
        bool(problem.goal.judge(kpis)[1][0] == 0),
        values,
        runner.outward(problem.baseline),
        {name: _kept(bound, kpis[name][:1]) for name, bound in problem.goal.bounds.items()},
        cases,
        {key: days and f"{days * 24:.10g}h" for key, days in spans.items()}
        | {"members": runner.count, "seed": run.seed},
        {name: problem.unit(name).text for name in [*values, *(cases[0].given if cases else ())]},
        {name: kpi.unit.text for name, kpi in problem.plant.file.kpis.items()},
        {
            "parameters": {name: problem.unit(name).outward(row) for name, row in rows},
            "kpis": trials.kpis,
            "limits": {"met": trials.breach == 0},
        },
        PlottedKpis(
            problem.block.plot or [problem.goal.kpi, *(problem.goal.bounds or problem.plant.file.kpis)][:7]
        ),
        _plant=problem.plant,
    )


def _kept(bound: KpiBound, values: Floats) -> LimitResult:
    low, high = (end if math.isfinite(end) else None for end in (bound.low, bound.high))
    return LimitResult(
        low, high, bound.probability, float(bound.share(values)[0]), not bound.breach(values)[0]
    )


def _warn_of_ranges(problem: OptimizationProblem) -> None:
    """A study may explore beyond a parameter's range, but the plant file would refuse such a value."""
    for name, *ends in zip(problem.names, problem.low, problem.high, strict=True):
        description = problem.plant.parameters[name].describe(name)
        for outside in filter(None, map(description.outside, ends)):
            warn(problem.block.error(("vary", name), f"{outside} The search goes there all the same."))


def _warn_of_ends(problem: OptimizationProblem, best: Floats) -> None:
    for name, value, low, high in zip(problem.names, best, problem.low, problem.high, strict=True):
        if (value <= low and low != 0) or value >= high:
            log.warning(
                '%s: the best value lies at an end of its range under "vary", so a wider one may do better.',
                problem.plant.parameters[name].describe(name).label,
            )


def _adjusted(problem: OptimizationProblem, probability: float | None) -> OptimizationProblem:
    if probability is None:
        return problem
    if not 0 < probability <= 1:
        raise InputError(
            f"--probability: must be more than 0 and at most 1, as in 0.95, not {probability:g}."
        )
    bounds = {name: replace(bound, probability=probability) for name, bound in problem.goal.bounds.items()}
    return replace(problem, goal=replace(problem.goal, bounds=bounds))


def _without_span(cases: list[dict[str, float]]) -> list[dict[str, float]]:
    rest = dict.fromkeys(tuple(item for item in case.items() if item[0] != SPAN) for case in cases)
    return [dict(case) for case in rest if case]


def _teller(progress: Progress | None, most: int) -> Callable[[int], None]:
    done = 0

    def tell(work: int) -> None:
        nonlocal done
        done += work
        if progress:
            progress(min(done / most, 1))

    return tell
