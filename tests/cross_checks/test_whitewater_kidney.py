"""The whitewater kidney against a reference calculation of the same equations.

The thesis gives no gains and no load record, so its dynamic runs cannot be validated.
"""

import pytest

from tests.bundled_runs.whitewater_kidney import PLANT, steady_state
from tests.printed import printed, printed_row
from twin import load_plant, simulate

slow = pytest.mark.slow

HIGH_REFS = {"N_ref": 6, "P_ref": 0.5}
# Scenarios and parameters, then the N and P peaks, the least and most machine COD, and the % in limits.
DYNAMIC = [
    ("fb1 varying-load", {}, "23.9 2.56", "3174 4664", "86"),
    ("fb1 varying-load", HIGH_REFS, "25.8 3.48", "3134 4193", "87"),
    ("fb2 varying-load", {"N_ref": 1, "P_ref": 0.25}, "5.8 1.60", "3144 4242", "12"),
    ("ff varying-load", {}, "18.9 1.63", "2977 4719", "38"),
    ("ff-fb1 varying-load", {}, "22.9 2.57", "3151 4741", "90"),
    ("ff-fb2 varying-load", {}, "7.9 0.43", "3091 4982", "62"),
    ("p-only varying-load", {}, "18.3 1.54", "2985 4954", "47"),
    ("step-feed varying-load", {}, "10.3 0.52", "2841 4732", "38"),
    ("fb1 load-step", HIGH_REFS, "15.9 1.39", "3815 4000", "12"),
    ("fb2 load-step", {}, "6.3 0.71", "3894 4004", "0"),
    ("fb1 stop", {"stop_days": 1}, "0.25 0.06", "2778 4277", "100"),
    ("fb1 stop", {"stop_days": 2}, "30.5 2.41", "1813 4360", "72"),
    ("fb1 stop", {"stop_days": 3}, "39.6 4.15", "1104 4402", "67"),
    ("fb1 stop-1", {}, "0.65 0.30", "2019 4627", "64"),
    ("fb1 stop-2", {}, "0.72 0.29", "1994 4641", "62"),
]


def dynamic(scenarios, parameters):
    plant = load_plant(PLANT, scenarios.split(), parameters)
    return simulate(plant, f"{plant.file.compare_for}d", every="0").kpis


def test_oxygen_in_case_a_is_that_of_the_reference():
    final = steady_state("A")
    assert (final["reactor1.S_O"], final["reactor2.S_O"]) == pytest.approx((0.41, 2.67), abs=0.01)


@pytest.mark.parametrize(
    ("scenarios", "parameters", "peaks", "cod", "in_limits"),
    [
        pytest.param(*row, id=f"{row[0]} {row[1]}", marks=() if row[0] == "fb1 stop-1" else slow)
        for row in DYNAMIC
    ],
)
def test_dynamics_are_those_of_the_reference(scenarios, parameters, peaks, cod, in_limits):
    """Beyond rounding, peaks differ by 0.4 %; with an announced stop by 3 %, and COD by 0.25 %."""
    is_announced = "stop-" in scenarios
    kpis = dynamic(scenarios, parameters)
    assert [kpis["peak_nh4"], kpis["peak_po4"]] == printed_row(peaks, rel=0.1 if is_announced else 0.015)
    assert [kpis["min_cod"], kpis["max_cod"]] == printed_row(cod, rel=0.01 if is_announced else 0.001)
    assert kpis["time_in_limits_percent"] == printed(in_limits)
