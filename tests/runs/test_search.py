"""The batched search, on problems whose best point is known."""

import numpy as np
import pytest

from twin.runs.goal import Goal, KpiBound
from twin.runs.search import search

DEMAND = np.linspace(0.05, 9.95, 100)  # one for each member


def shortage(points):
    left = points[0][:, None] - DEMAND
    return {"dose": left + DEMAND, "left": np.maximum(left, 0)}


def valley(points):
    """The least lies in a narrow diagonal valley, on the limit x + y = 1.5."""
    x, y, z = points[:, :, None]
    return {"cost": 30 * (x - y) ** 2 + (x + y - 2) ** 2 + (z - 0.3) ** 2, "sum": x + y}


VALLEY = Goal("cost", {"sum": KpiBound(high=1.5)})
BOX = np.zeros(3), np.full(3, 2.0)


@pytest.mark.parametrize("probability", [0.5, 0.9, 1.0])
def test_the_smallest_dose_is_the_demand_s_quantile(probability):
    goal = Goal("dose", {"left": KpiBound(low=0.01, probability=probability)})
    found = search(shortage, goal, np.array([0.0]), np.array([40.0]), candidates=5)
    assert 0 <= found.best[0] - (10 * probability - 0.04) < 0.05
    assert found.breach[0] == 0
    assert len(found.cost) <= 14


@pytest.mark.parametrize("maximize", [False, True])
def test_one_parameter_finds_a_turning_point_between_its_first_candidates(maximize):
    def bowl(points):
        return {"cost": (points.T - 3.21) ** 2 * (-1 if maximize else 1)}

    found = search(bowl, Goal("cost", maximize=maximize), np.array([0.0]), np.array([10.0]), candidates=4)
    assert found.best[0] == pytest.approx(3.21, abs=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_several_parameters_follow_a_valley_to_a_limit(seed):
    found = search(valley, VALLEY, *BOX, rounds=30, seed=seed)
    assert found.breach[0] == 0
    assert found.cost[0] == pytest.approx(0.25, abs=0.001)


def test_a_warm_start_does_better_in_few_rounds_and_never_worse_than_its_start():
    start = np.array([0.7, 0.7, 0.4])
    cold, warm = (
        [search(valley, VALLEY, *BOX, rounds=3, seed=seed, **how).cost[0] for seed in range(8)]
        for how in ({}, {"start": start, "spread": 0.05})
    )
    assert max(warm) <= valley(start[:, None])["cost"].item()
    assert np.mean(warm) < np.mean(cold)


def test_where_no_candidate_keeps_the_limit_the_nearest_comes_first():
    found = search(shortage, Goal("dose", {"left": KpiBound(low=0.01)}), np.array([0.0]), np.array([5.0]))
    assert found.best[0] > 4.95
    assert found.breach[0] > 0


def test_a_candidate_gains_nothing_from_members_that_fail():
    cost, breach = Goal("cost").judge({"cost": np.array([[1, 9.0], [1, np.nan], [np.nan, np.nan]])})
    assert np.lexsort((cost, breach)).tolist() == [0, 1, 2]
