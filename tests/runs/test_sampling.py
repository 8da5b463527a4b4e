"""How members are drawn from the parameters' distributions."""

import numpy as np
import pytest
from scipy import stats

from twin import InputError, load_plant
from twin.runs.sampling import draw, shares

SBR = "sludge-liquor-sbr"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"uniform": [10, "480 h"]}, stats.uniform(10, 10)),
        ({"normal": ["15 d", "48 h"]}, stats.norm(15, 2)),
        ({"normal": [15, 20]}, stats.truncnorm(-0.75, np.inf, 15, 20)),
        ({"normal": [15, 2], "limits": [14, 19]}, stats.truncnorm(-0.5, 2, 15, 2)),
        ({"lognormal": [15, 1.5]}, stats.lognorm(np.log(1.5), scale=15)),
    ],
)
def test_members_follow_the_distribution_more_closely_than_random_draws(given, expected):
    plant = load_plant(SBR, overrides={"srt": given})
    assert plant.parameters["srt"].value == pytest.approx(15)
    assert stats.kstest(draw(plant, 1000, seed=3)["srt"], expected.cdf).statistic < 0.005  # random: 0.03


def test_listed_values_are_equally_likely_and_a_single_run_takes_the_middle_one():
    plant = load_plant(SBR, overrides={"srt": {"values": [20, "240 h", 12, 30]}})
    values, counts = np.unique(draw(plant, 400)["srt"], return_counts=True)
    assert (values.tolist(), counts.tolist()) == ([10, 12, 20, 30], [100] * 4)
    assert plant.parameters["srt"].value == 12


def test_a_rate_of_the_model_cannot_be_drawn_below_zero():
    with pytest.raises(InputError, match="muA: cannot be negative"):
        draw(load_plant(SBR, overrides={"muA": {"uniform": [-1, 5]}}), 8)


def test_the_seed_sets_the_draws_and_more_members_leave_the_first_alone():
    points = shares(30, 512, seed=1)
    assert np.array_equal(points[:, :100], shares(30, 100, seed=1))
    assert not np.isclose(points, shares(30, 512, seed=2)).any(axis=0).all()
    assert np.abs(np.corrcoef(points) - np.eye(30)).max() < 0.2
    assert np.abs(points.mean(axis=1) - 0.5).max() < 0.01
