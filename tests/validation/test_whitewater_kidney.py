"""The whitewater kidney against its thesis, and against a reference calculation of the same equations.

L. Carlsson (2004), master's thesis, Industrial Electrical Engineering and Automation, Lund University.
Steady states are held to the published values (Appendix D). The thesis gives no gains and no load record,
so dynamic rows are held to the reference calculation.
"""

from functools import cache

import numpy as np
import pytest

from twin import load_plant, simulate, steady
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

PLANT = "whitewater-kidney"
slow = pytest.mark.slow

CASES = {
    "A": ("fb1", {"N_ref": 3, "P_ref": 0.25}),
    "B": ("fb1", {"N_ref": 6, "P_ref": 0.5}),
    "C": ("fb1", {"N_ref": 8, "P_ref": 1}),
    "D": ("fb2", {"N_ref": 0.4, "P_ref": 0.08}),
    "E": ("ff", {"k_N": 0.44, "k_P": 0.05}),
    "F": ("ff", {"k_N": 0.22, "k_P": 0.025}),
}
NUTRIENT = {"rel": 0.01, "abs": 0.003}
COD = {"rel": 0.005, "abs": 5}
SHARE = {"rel": 0.005}
STEADY = {  # published, for cases A to F
    "N_in": (NUTRIENT, [9.32, 19.16, 25.16, 25.06, 17.77, 8.99]),
    "P_in": (NUTRIENT, [1.064, 2.268, 3.374, 2.983, 2.021, 1.024]),
    "machine.S_S": (COD, [3999, 3998, 3997, 3997, 3998, 3999]),
    "reactor1.S_NH": (NUTRIENT, [3.00, 6.00, 8.00, 7.95, 5.59, 2.90]),
    "reactor1.S_P": (NUTRIENT, [0.250, 0.500, 1.000, 0.658, 0.403, 0.241]),
    "reactor1.S_S": (COD, [3165, 2235, 1680, 1687, 2368, 3195]),
    "reactor1.X_BH": (SHARE, [2893, 2904, 2908, 2907, 2902, 2892]),
    "reactor2.S_NH": (NUTRIENT, [0.204, 0.210, 0.441, 0.400, 0.208, 0.204]),
    "reactor2.S_P": (NUTRIENT, [0.028, 0.060, 0.290, 0.080, 0.025, 0.026]),
    "reactor2.S_S": (COD, [2583, 1019, 88, 98, 1241, 2634]),
    "reactor2.X_BH": (SHARE, [2086, 2076, 2072, 2073, 2078, 2087]),
    "kidney_flow": (SHARE, [7616, 3620, 2758, 2765, 3911, 7902]),
    "removal": ({"abs": 0.005}, [0.354, 0.745, 0.978, 0.975, 0.690, 0.341]),
}

HIGH_REFS = {"N_ref": 6, "P_ref": 0.5}
DYNAMIC = [  # scenarios, parameters; reference N peak, P peak, least and most machine COD, % in limits
    ("fb1 varying-load", {}, (23.9, 2.56, 3174, 4664, 86)),
    ("fb1 varying-load", HIGH_REFS, (25.8, 3.48, 3134, 4193, 87)),
    ("fb2 varying-load", {"N_ref": 1, "P_ref": 0.25}, (5.8, 1.60, 3144, 4242, 12)),
    ("ff varying-load", {}, (18.9, 1.63, 2977, 4719, 38)),
    ("ff-fb1 varying-load", {}, (22.9, 2.57, 3151, 4741, 90)),
    ("ff-fb2 varying-load", {}, (7.9, 0.43, 3091, 4982, 62)),
    ("p-only varying-load", {}, (18.3, 1.54, 2985, 4954, 47)),
    ("step-feed varying-load", {}, (10.3, 0.52, 2841, 4732, 38)),
    ("fb1 load-step", HIGH_REFS, (15.9, 1.39, 3815, 4000, 12)),
    ("fb2 load-step", {}, (6.3, 0.71, 3894, 4004, 0)),
    ("fb1 stop", {"stop_days": 1}, (0.25, 0.06, 2778, 4277, 100)),
    ("fb1 stop", {"stop_days": 2}, (30.5, 2.41, 1813, 4360, 72)),
    ("fb1 stop", {"stop_days": 3}, (39.6, 4.15, 1104, 4402, 67)),
    ("fb1 stop-1", {}, (0.65, 0.30, 2019, 4627, 64)),
    ("fb1 stop-2", {}, (0.72, 0.29, 1994, 4641, 62)),
]
TUNED_ON = (0, 11)  # load_phase in days
OTHER_PHASES = [phase for phase in range(1, 110, 3) if phase not in TUNED_ON]  # the sines repeat after 110 d


@cache
def steady_state(case):
    scenario, parameters = CASES[case]
    final = steady(load_plant(PLANT, [scenario], parameters)).final
    return final | {
        "N_in": final["machine.S_NH"] + 1000 * final["n_dose"] / final["kidney_flow"],
        "P_in": final["machine.S_P"] + 1000 * final["p_dose"] / final["kidney_flow"],
        "removal": 1 - final["reactor2.S_S"] / final["machine.S_S"],
    }


def dynamic(scenarios, parameters):
    plant = load_plant(PLANT, scenarios.split(), parameters)
    return simulate(plant, f"{plant.file.compare_for}d", every="0").kpis


def on_real_sensors(strategy, phases, seed=0):
    """Each member has its own noise."""
    plant = load_plant(PLANT, [strategy, "varying-load", "real-sensors"])
    closed_loop = ClosedLoop(
        compile_plant(plant), range(len(phases)), seed, values={"load_phase": np.array(phases, float)}
    )
    start_run(closed_loop)
    closed_loop.run(120)
    return dict(zip(plant.file.kpis, closed_loop.state.outputs["kpis"], strict=True))


@pytest.mark.parametrize("case", [case if case == "A" else pytest.param(case, marks=slow) for case in CASES])
@pytest.mark.parametrize("name", STEADY)
def test_steady_state_is_the_published_one(case, name):
    tolerance, published = STEADY[name]
    assert steady_state(case)[name] == pytest.approx(published["ABCDEF".index(case)], **tolerance)


def test_oxygen_in_case_a_is_that_of_the_reference():
    final = steady_state("A")
    assert (final["reactor1.S_O"], final["reactor2.S_O"]) == pytest.approx((0.41, 2.67), abs=0.01)


@pytest.mark.parametrize(
    ("scenarios", "parameters", "reference"),
    [
        pytest.param(*row, id=f"{row[0]} {row[1]}", marks=() if row[0] == "fb1 stop-1" else slow)
        for row in DYNAMIC
    ],
)
def test_dynamics_are_those_of_the_reference(scenarios, parameters, reference):
    kpis = dynamic(scenarios, parameters)
    assert (kpis["peak_nh4"], kpis["peak_po4"]) == pytest.approx(reference[:2], rel=0.15, abs=0.03)
    assert (kpis["min_cod"], kpis["max_cod"]) == pytest.approx(reference[2:4], rel=0.03)
    assert kpis["time_in_limits_percent"] == pytest.approx(reference[4], abs=5)


@slow
@pytest.mark.parametrize(("strategy", "low", "high"), [("fb1", 20, 27), ("ff-fb2", 0, 9)])
def test_real_sensors_change_the_ammonium_peak_little(strategy, low, high):
    peaks = on_real_sensors(strategy, [0] * 10)["peak_nh4"]
    assert len(set(peaks)) == 10
    assert low < peaks.min() and peaks.max() < high


@pytest.mark.parametrize(
    ("phases", "seed"),
    [([0, 4, 7, 16], 0), *(pytest.param(OTHER_PHASES, seed, marks=slow) for seed in (1, 2, 3))],
)
def test_best_has_a_low_peak_and_keeps_the_limits_at_phases_that_it_was_not_tuned_on(phases, seed):
    kpis = on_real_sensors("best", phases, seed)
    assert kpis["peak_nh4"].max() < 8
    assert kpis["time_in_limits_percent"].min() >= 0.85
    assert kpis["max_cod"].max() < 5000
    assert kpis["mean_cod"] == pytest.approx(4000, rel=0.03)
