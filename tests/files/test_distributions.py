"""How a file gives a parameter a distribution."""

import pytest

from twin import InputError, load_plant
from twin.runs.sampling import draw

SBR = "sludge-liquor-sbr"


def parameter(name, given):
    return load_plant(SBR, overrides={name: given}).parameters[name]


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
