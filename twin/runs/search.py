"""The search for the best values of some parameters. It knows no plant: its caller runs the candidates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.runs.goal import Goal, Kpis
from twin.runs.results.result import ensemble_mean
from twin.runs.sampling import shares

Evaluate = Callable[[Floats], Kpis]  # takes a row for each parameter and a column for each candidate
ELITE = 6 / 32  # of a round's candidates
MEMORY = 0.2  # the share of a round's spread that the next keeps
TOLERANCE = 1e-3  # of each range


@dataclass(frozen=True)
class RankedCandidates:
    """Every candidate that was run, the best first. One that keeps the limits beats any that does not."""

    points: Floats  # a row for each parameter
    cost: Floats
    breach: Floats  # 0 where all limits hold
    kpis: dict[str, Floats]  # means over the members

    @property
    def best(self) -> Floats:
        return self.points[:, 0]


def search(
    evaluate: Evaluate,
    goal: Goal,
    low: Floats,
    high: Floats,
    *,
    start: Floats | None = None,
    spread: float | None = None,
    candidates: int = 32,
    rounds: int = 12,
    seed: int = 0,
) -> RankedCandidates:
    """By cross-entropy, or for one parameter by halving. `evaluate` is called once a round.

    `start` is one of the first candidates, so the result is no worse. With `spread`, a share of each range,
    the others lie around it and not all over the ranges: a warm start.
    """
    corner = low[:, None]
    size = (high - low)[:, None]
    generator = np.random.default_rng(seed)
    trials = None
    own = np.empty((len(low), 0)) if start is None else np.clip((start[:, None] - corner) / size, 0, 1)
    cloud = _Cloud(np.full_like(corner, 0.5, float), np.eye(len(low)) / 12)
    if spread and own.size:
        cloud = _Cloud(own, np.eye(len(low)) * spread**2)
        points = np.hstack([own, cloud.sample(candidates - 1, generator)])
    elif len(low) == 1:
        points = np.hstack([own, np.linspace(0, 1, candidates - own.size)[None]])
    else:
        points = np.hstack([own, shares(len(low), candidates - own.shape[1], seed)])
    for _ in range(rounds):
        trials = _add(trials, corner + size * points, evaluate, goal)
        known = (trials.points - corner) / size
        if len(low) == 1:
            points = _halves(known[0], trials)[None]
        else:
            cloud = cloud.refit(known[:, : max(round(ELITE * candidates), len(low) + 1)])
            points = cloud.sample(candidates if cloud.width > TOLERANCE else 0, generator)
        if not points.size:
            break
    assert trials
    return trials


def _add(before: RankedCandidates | None, points: Floats, evaluate: Evaluate, goal: Goal) -> RankedCandidates:
    kpis = evaluate(points)
    (cost, breach) = goal.judge(kpis)
    means = {name: ensemble_mean(rows) for name, rows in kpis.items()}
    if before:
        points = np.hstack([before.points, points])
        cost = np.append(before.cost, cost)
        breach = np.append(before.breach, breach)
        means = {name: np.append(before.kpis[name], row) for name, row in means.items()}
    order = np.lexsort((cost, breach))
    return RankedCandidates(
        points[:, order], cost[order], breach[order], {n: row[order] for n, row in means.items()}
    )


@dataclass(frozen=True)
class _Cloud:
    """A normal distribution in the unit cube. Its correlations let it lie along a valley or a limit."""

    centre: Floats
    covariance: Floats

    @property
    def width(self) -> float:
        return float(np.sqrt(self.covariance.diagonal().max()))

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        points = generator.multivariate_normal(self.centre[:, 0], self.covariance, count, method="eigh")
        return np.clip(points.T, 0, 1)

    def refit(self, elite: Floats) -> "_Cloud":
        """The spread is taken about the old centre, so the cloud stays wide for as long as it moves."""
        weights = np.log(elite.shape[1] + 0.5) - np.log(np.arange(1, elite.shape[1] + 1))
        weights /= weights.sum()
        steps = elite - self.centre
        covariance = MEMORY * self.covariance + (1 - MEMORY) * (steps * weights) @ steps.T
        return _Cloud((elite @ weights)[:, None], covariance)


def _halves(known: Floats, trials: RankedCandidates) -> Floats:
    """The points halfway from the best to its neighbours, or to the ends of the range.

    Where the cost falls towards a neighbour that breaks a limit, the best lies on that side.
    """
    best = known[0]
    sides = []
    for sign, end in ((-1, 0.0), (1, 1.0)):
        beyond = np.flatnonzero(sign * (known - best) > 1e-12)
        if not beyond.size:
            sides.append((end, False))
            continue
        nearest = beyond[np.abs(known[beyond] - best).argmin()]
        sides.append((known[nearest], trials.breach[0] == 0 and trials.cost[nearest] < trials.cost[0]))
    chosen = [place for place, is_limit in sides if is_limit] or [place for place, _ in sides]
    return np.array([(best + place) / 2 for place in chosen if abs(place - best) > TOLERANCE])
