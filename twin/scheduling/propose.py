"""One plan: the values with the least expected cost from the present, beside the ordinary controllers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from threading import Event

import numpy as np

from twin.control.objective import bounds, ranges
from twin.control.planning import TERMINAL
from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.plant.schema.scheduler import Scheduler
from twin.runs.goal import Goal, KpiBound, Kpis
from twin.runs.search import search
from twin.runs.snapshot import Snapshot
from twin.scheduling.candidates import CandidateRuns
from twin.world.model_state import Solver

TOTAL = "total cost"  # over the horizon, with the terminal cost and the penalties
WARM = 0.1  # of each range: the spread of the first round about the last plan
COLD = 3  # more rounds, for a search with no plan to start from


@dataclass(frozen=True)
class Proposal:
    """The best values that a search found for a plan.

    Each pair holds what the plan expects, and what the ordinary controllers would give.
    """

    values: dict[str, float]  # in g, m³ and d
    expected: dict[str, tuple[float, float]]  # means of a period, in each KPI's unit
    total: tuple[float, float]
    unmet: dict[str, float]  # limit → the share of the members that break it
    is_better: bool
    has_effect: bool
    simulated: int  # periods of one member
    # The same as `expected`, and the total, under the PLC's own recipe. Empty unless that was asked for.
    on_recipe: dict[str, float] = field(default_factory=dict)
    # By actuator, in g, m³ and d: under the plan, the ordinary controllers and, if asked for, the recipe.
    gives: dict[str, list[float]] = field(default_factory=dict)


def propose(
    snapshot: Snapshot,
    begins: float | None = None,
    last: Mapping[str, float] | None = None,
    *,
    seed: int = 0,
    solver: Solver = "rodas",
    given_up: Event | None = None,
    with_recipe: bool = False,
) -> Proposal:
    """The search starts about the `last` plan's values. With none, it looks wider and longer."""
    plant = snapshot.compiled.plant
    block = plant.file.scheduler
    assert block
    runs = CandidateRuns(snapshot, begins, solver, given_up or Event())
    ends = ranges(plant, block)
    limits = {n: KpiBound(*own, block.limits[n].probability) for n, own in bounds(plant, block).items()}
    goal = Goal(TOTAL, {name: bound for name, bound in limits.items() if not block.limits[name].penalty})

    def run(points: Floats) -> dict[str, Floats]:
        return runs.run(dict(zip(ends, points, strict=True)))

    low, high = np.array(list(ends.values())).T
    trials = search(
        lambda points: _judged(run(points), block, limits),
        goal,
        low,
        high,
        start=np.array([last[name] if last else plant.parameters[name].value for name in ends]),
        spread=WARM if last else None,
        candidates=block.candidates,
        rounds=block.rounds + (0 if last else COLD),
        seed=seed,
    )
    best = dict(zip(ends, trials.best.tolist(), strict=True))
    compared, gives = runs.compare(best, with_recipe=with_recipe)
    judged = _judged(compared, block, limits)
    if not np.isfinite(judged[TOTAL][0]).all():
        objective = snapshot.compiled.describe(f"kpi.{block.minimize}").label
        raise RunError(f"no candidate gave {objective} and its limits a value in every member")
    cost, breach = goal.judge(judged)
    # A limit on the planned values themselves says nothing of the ordinary controllers.
    breach[1] = sum(b.breach(judged[n])[1] for n, b in goal.bounds.items() if not block.limits[n].value)
    shown = [block.minimize, *block.show, *block.limits]
    on_recipe = {}
    if with_recipe:
        on_recipe = {name: float(compared[name][:, 2].mean()) for name in shown} | {TOTAL: float(cost[2])}
    return Proposal(
        best,
        {name: (float(compared[name][:, 0].mean()), float(compared[name][:, 1].mean())) for name in shown},
        (float(cost[0]), float(cost[1])),
        {n: 1 - float(b.share(judged[n])[0]) for n, b in limits.items() if b.breach(judged[n])[0]},
        bool((breach[0], cost[0]) <= (breach[1], cost[1] + 1e-9 * abs(cost[1]))),
        bool(np.ptp(trials.cost[np.isfinite(trials.cost)]) > 1e-9 * abs(cost[0])),
        runs.periods_run,
        on_recipe,
        {name: amounts.tolist() for name, amounts in gives.items()},
    )


def _judged(periods: Mapping[str, Floats], block: Scheduler, limits: Mapping[str, KpiBound]) -> Kpis:
    """The total, and for each limit its worst period."""
    judged = {TOTAL: periods[block.minimize].sum(axis=0) + periods[TERMINAL][-1]}
    for name, bound in limits.items():
        excess = np.maximum(bound.low - periods[name], periods[name] - bound.high)
        judged[name] = np.take_along_axis(periods[name], excess.argmax(axis=0)[None], axis=0)[0]
        judged[TOTAL] += (block.limits[name].penalty or 0) * np.maximum(excess, 0).sum(axis=0)
    return judged
