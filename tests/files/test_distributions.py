import numpy as np
import pytest
from scipy import stats

from twin import InputError, load_plant
from twin.files.units import parse_unit
from twin.runs.sampling import draw, shares

SBR = "sludge-liquor-sbr"


def parameter(name, given):
    return load_plant(SBR, overrides={name: given}).parameters[name]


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


def test_a_single_run_takes_the_given_value_and_bare_numbers_take_the_declared_unit():
    dose = parameter("max_dose_cod", {"value": 300, "uniform": [200, 250]})
    assert (dose.value, dose.distribution.low, dose.distribution.high) == (300e3, 200e3, 250e3)


def test_a_scenario_can_make_a_parameter_uncertain_and_a_number_pins_it_again(run_twin, tmp_path):
    path = tmp_path / "plant.yaml"
    run_twin("init", SBR, path)
    scenario = "scenarios:\n  unsure: {parameters.muA: {lognormal: [2, 1.2]}}"
    path.write_text(path.read_text().replace("scenarios:", scenario, 1))
    assert list(draw(load_plant(path, ["unsure"]), 4)) == ["muA"]
    assert draw(load_plant(path, ["unsure"], {"muA": 1.5}), 4) == {}


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"uniform": [20, 10]}, "lower end first"),
        ({"uniform": [10]}, r"uniform: \[lowest, highest\]"),
        ({"uniform": ["1 kg", "2 kg"]}, "wrong kind of unit"),
        ({"normal": {"mean": 15, "sd": 2}}, r"\[mean, standard deviation\]"),
        ({"normal": [15, 0]}, "more than 0"),
        ({"normal": [15, 2], "limits": [20, 30]}, "within the limits"),
        ({"lognormal": [15, 0.2]}, "factor above 1"),
        ({"values": []}, "write it as values"),
        ({"uniform": [1, 2], "normal": [1, 2]}, "one distribution"),
        ({"value": 3, "limits": [1, 5]}, "there is none"),
        ({"unifrom": [1, 2]}, 'Did you mean "uniform"'),
        ({"note": "unknown"}, "needs a value"),
    ],
)
def test_a_bad_distribution_is_refused_with_its_place(given, problem):
    with pytest.raises(InputError, match=f"parameters.srt.*{problem}"):
        parameter("srt", given)


def test_a_rate_of_the_model_cannot_be_drawn_below_zero():
    with pytest.raises(InputError, match="muA: cannot be negative"):
        draw(load_plant(SBR, overrides={"muA": {"uniform": [-1, 5]}}), 8)


def test_the_seed_sets_the_draws_and_more_members_leave_the_first_alone():
    points = shares(30, 512, seed=1)
    assert np.array_equal(points[:, :100], shares(30, 100, seed=1))
    assert not np.isclose(points, shares(30, 512, seed=2)).any(axis=0).all()
    assert np.abs(np.corrcoef(points) - np.eye(30)).max() < 0.2
    assert np.abs(points.mean(axis=1) - 0.5).max() < 0.01


@pytest.mark.parametrize(
    ("text", "like", "scale"),
    [("mg N/L", "g/m3", 1), ("kg/(m3 h)", "g/m3/d", 24e3), ("m3/h d", "m3", 24), ("hours", "d", 1 / 24)],
)
def test_units_multiply_out_exactly_and_from_left_to_right(text, like, scale):
    assert (parse_unit(text).dimension, parse_unit(text).scale) == (parse_unit(like).dimension, scale)


@pytest.mark.parametrize("text", ["g/", "(g", "g)", "()", "g//m", "N/N", "((((t^4)^4)^4)^4)^4"])
def test_a_broken_unit_is_refused(text):
    with pytest.raises(ValueError, match="unknown unit"):
        parse_unit(text)
