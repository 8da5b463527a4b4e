"""The sludge-liquor SBR against a reference calculation of the same equations.

E. Lindblom, M. Arnell, U. Jeppsson (2015), Svenskt Vatten Utveckling project 11-106. The report prints no
equations, so its figures stand beside the reference and are not asserted; see docs/evidence/models.md.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np
import pytest

from tests.printed import printed, printed_row
from twin import load_plant, simulate, steady
from twin.kinetics.mixture import solve_ph
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant

PLANT = "sludge-liquor-sbr"
NITROGEN_OUT = (
    "total(reactor.out.flow * reactor.out.content.N + reactor.wasted.content.N"
    " + reactor.stripped.S_N2O + reactor.stripped.S_NO + reactor.stripped.S_N2)"
)
EXTRA_KPIS = {
    "lowest_ph": {"value": "min(reactor.pH)"},
    "highest_ph": {"value": "max(reactor.pH)"},
    "aob_n2o": {"value": "total(2 / YD * reactor.rate.aob_no_reduction * reactor.volume)", "unit": "kg"},
    "n_imbalance": {
        "value": f"({NITROGEN_OUT} + change(reactor.content.N * reactor.volume)) / total(n_in) - 1"
    },
}
LOW_DO = {"at": "70 d", "set": {"do_setpoint": 0.9}}
MORE_LOAD = {"at": "10 d", "set": {"load_factor": 1.2}}


def plant(scenarios, events=()):
    kpis = {f"kpis.{name}": {"over": "cycle", **kpi} for name, kpi in EXTRA_KPIS.items()}
    return load_plant(PLANT, scenarios.split(), kpis | {"events": list(events)})


@cache
def run(scenarios, span="70d", solver="rodas"):
    return simulate(plant(scenarios), span, solver=solver)


def kpi(scenarios, name, span="70d"):
    return lambda: run(scenarios, span).kpis[name]


def after(event, scenarios, name, span):
    return lambda: simulate(plant(scenarios, [event]), span, every="0").kpis[name]


def start_hour_in_cycle_30():
    return run("controlled", "10d").to_pandas()["start"].asof(29.5 / 3)


class Check(NamedTuple):
    what: str
    published: str
    reference: object
    obtain: Callable[[], float]


FIXED = "fixed-dose"
LATE = "late-dose"
SHORT = "short-cycle"
PH = "fixed-dose computed-ph"
CONTROLLED = "controlled"
CONTROLLED_PH = "controlled computed-ph"
CHECKS = [
    Check("N balance over a cycle, relative", "", pytest.approx(0, abs=1e-6), kpi(FIXED, "n_imbalance")),
    Check("fixed-dose: N2O % (fitted)", "about 10", printed("9.09"), kpi(FIXED, "n2o_percent")),
    Check("fixed-dose: peak emission, kg N/d", "about 1000", printed("1074"), kpi(FIXED, "n2o_peak")),
    Check("fixed-dose: N removal, %", "", printed("87.8"), kpi(FIXED, "n_removal_percent")),
    Check("fixed-dose: oxygen, kg", "", printed("367.6"), kpi(FIXED, "oxygen_kg")),
    Check("late-dose: N2O % (predicted)", "5.6", printed("5.91"), kpi(LATE, "n2o_percent")),
    Check("late-dose: peak emission, kg N/d", "no spike", printed("72"), kpi(LATE, "n2o_peak")),
    Check(
        "late-dose: first N removal, %", "unchanged", printed("87.3"), kpi(LATE, "n_removal_percent", "8h")
    ),
    Check("late-dose: steady N removal, %", "unchanged", printed("80.5"), kpi(LATE, "n_removal_percent")),
    Check("short-cycle: N2O % (predicted)", "about 2.8", printed("4.00"), kpi(SHORT, "n2o_percent")),
    Check("short-cycle: N removal, %", "", printed("73.5"), kpi(SHORT, "n_removal_percent")),
    Check("computed pH: lowest (fitted)", "6.2", pytest.approx(6.08, abs=0.05), kpi(PH, "lowest_ph")),
    Check("computed pH: highest", "8.7", printed("8.14"), kpi(PH, "highest_ph")),
    Check("computed pH: N2O %", "", printed("8.16"), kpi(PH, "n2o_percent")),
    Check("computed pH: N2O from AOB, kg N (fitted)", "3.44", printed("3.97"), kpi(PH, "aob_n2o")),
    Check("the same at DO 0.9 (fitted)", "4.95", printed("4.25"), after(LOW_DO, PH, "aob_n2o", "1688h")),
    Check("controller, cycle 30: dose, kg COD", "", printed("251"), kpi(CONTROLLED, "ethanol_cod_kg", "10d")),
    Check("controller, cycle 30: start, h", "", printed("2.17"), start_hour_in_cycle_30),
    Check("controller, cycle 30: N2O %", "", printed("5.97"), kpi(CONTROLLED, "n2o_percent", "10d")),
    Check(
        "controller, cycle 30: N removal, %", "", printed("93.5"), kpi(CONTROLLED, "n_removal_percent", "10d")
    ),
    Check(
        "controller, load 1.2: dose",
        "",
        printed("303"),
        after(MORE_LOAD, CONTROLLED, "ethanol_cod_kg", "20d"),
    ),
    Check("fixed-dose: ethanol, kg COD", "", pytest.approx(230), kpi(FIXED, "ethanol_cod_kg")),
    Check("fixed-dose: cost", "", printed("473"), kpi(FIXED, "cost")),
    Check("fixed-dose, computed pH: cost", "", printed("442"), kpi(PH, "cost")),
    Check("controller, day 70: ethanol, kg COD", "", printed("251"), kpi(CONTROLLED, "ethanol_cod_kg")),
    Check("controller, day 70: N2O %", "", printed("5.97"), kpi(CONTROLLED, "n2o_percent")),
    Check("controller, day 70: N removal, %", "", printed("93.5"), kpi(CONTROLLED, "n_removal_percent")),
    Check("controller, day 70: cost", "", printed("360.5"), kpi(CONTROLLED, "cost")),
    Check("controller, computed pH: cost", "", printed("309"), kpi(CONTROLLED_PH, "cost")),
    Check("controller, computed pH: N2O %", "", printed("5.3"), kpi(CONTROLLED_PH, "n2o_percent")),
    Check("late-dose, computed pH: N2O %", "", printed("7.7"), kpi("late-dose computed-ph", "n2o_percent")),
    Check(
        "late-dose, computed pH: lowest pH",
        "",
        pytest.approx(5.1, abs=0.1),
        kpi("late-dose computed-ph", "lowest_ph"),
    ),
]

# One cycle from the start: hour → S_NH, S_NO2, S_NO3, S_N2O and S_E.
PROFILE = {
    1.5: "58.3 1.76 129.2 6.27 0.000",
    2.5: "69.4 2.48 89.0 0.03 35.1",
    3.5: "69.8 2.58 77.6 2.48 0.000",
    5: "14.5 23.8 109.2 0.085 0.000",
    7: "0.14 1.32 148.4 0.005 0.000",
}

STATE = {"S_S": 10, "S_E": 10, "S_NO2": 10, "S_O": 0.02, "S_NH": 40, "S_NO3": 100, "S_NO": 0.05, "S_N2O": 1}
STATE |= {"S_ND": 1, "X_S": 40, "X_H": 700, "X_AOB": 140, "X_NOB": 75, "X_ND": 4, "pH": 7.2, "T": 30.3}
RATES = [1524, 212.9, 108.7, 123.1, 31.00, 1524, 212.9, 108.7, 123.1, 310.0]
RATES += [4.981, 0.1126, 0.1755, 0.6999, 910, 32.2, 8.25, 57.4, 1050, 105.0]

# A one-hour dose: (kg COD, start hour) → N2O % and N removal %. At 250 kg the two earliest starts just
# exhaust the NOx; they depend on history, and are left out.
GRID = {
    (200, 0.5): "13.0 79.6", (200, 1.5): "8.7 78.5", (200, 2): "6.7 78.0",
    (200, 2.25): "6.0 77.4", (200, 2.5): "6.0 71.7",
    (230, 0.5): "13.8 89.0", (230, 1.5): "9.1 87.8", (230, 2): "6.8 87.2",
    (230, 2.25): "5.9 86.8", (230, 2.5): "5.9 80.5",
    (250, 2): "6.9 93.4", (250, 2.25): "5.9 93.0", (250, 2.5): "5.9 86.4",
    (270, 0.5): "5.5 94.3", (270, 1.5): "5.4 94.3", (270, 2): "5.5 94.3",
    (270, 2.25): "5.5 94.3", (270, 2.5): "5.8 92.4",
}  # fmt: skip


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.what)
def test_sbr_gives_the_reference_value(check):
    assert check.obtain() == check.reference


@pytest.mark.parametrize("quantity", ["COD", "N", "charge", "C"])
def test_every_process_conserves(quantity):
    model = load_plant(PLANT).model
    imbalances = [float(model.imbalance(name, quantity, model.sample())) for name in model.file.processes]
    assert imbalances == pytest.approx([0] * 20, abs=1e-12)


@pytest.mark.parametrize("solver", ["rodas", "cvodes"])
@pytest.mark.parametrize("hour", PROFILE)
def test_first_cycle_follows_the_reference_profile(hour, solver):
    row = run(FIXED, "8h", solver).to_pandas().iloc[round(hour * 12)]
    obtained = [row[f"reactor.{name}"] for name in ("S_NH", "S_NO2", "S_NO3", "S_N2O", "S_E")]
    assert obtained == printed_row(PROFILE[hour])


def test_twenty_rates_match_the_reference():
    model = load_plant(PLANT).model
    rates = [float(model.sample(STATE).evaluate(process.rate)) for process in model.file.processes.values()]
    assert rates == pytest.approx(RATES, rel=1e-3)


def test_charge_balance_gives_the_reference_ph():
    model = load_plant(PLANT).model
    ph = solve_ph(model.file, model.sample(STATE | {"S_ALK": 5, "S_IC": 5}).outside)
    assert float(ca.evalf(ph)) == pytest.approx(7.073, abs=5e-4)


@cache
def grid_results():
    """Each cell of the grid is a member of one run."""
    dose, start = np.array(list(GRID)).T
    values = {"ethanol_dose_cod": dose * 1000, "ethanol_start": start / 24}
    closed_loop = ClosedLoop(compile_plant(plant(FIXED)), range(len(GRID)), values=values)
    start_run(closed_loop)
    closed_loop.run(70)
    kpis = dict(
        zip(
            closed_loop.compiled.plant.file.kpis,
            closed_loop.state.outputs["kpis"] * 100,
            strict=True,
        )
    )
    return dict(zip(GRID, zip(kpis["n2o_percent"], kpis["n_removal_percent"], strict=True), strict=True))


@pytest.mark.parametrize("cell", GRID, ids=lambda cell: "{} kg from {} h".format(*cell))
def test_dose_and_start_give_the_reference_n2o_and_removal(cell):
    assert list(grid_results()[cell]) == printed_row(GRID[cell])


@cache
def noisy_run():
    """Means and doses of cycles 31 to 210."""
    result = simulate(plant("real-sensors"), "70d", every="4h", mean_from="10d")
    return result.kpis, result.to_pandas()["dose"].to_numpy()[61::2]


@pytest.mark.slow
def test_sensor_noise_scatters_the_dose_and_leaves_the_means():
    """The reference drew other noise, hence the widths."""
    means, doses = noisy_run()
    assert means["ethanol_cod_kg"] == pytest.approx(251, abs=1.5)
    assert means["n2o_percent"] == pytest.approx(5.97, abs=0.15)
    assert means["n_removal_percent"] == pytest.approx(93.5, abs=0.3)
    assert doses.std() == pytest.approx(11, rel=0.25)


@pytest.mark.slow
def test_steady_cycle_is_the_one_that_70_days_reach():
    kpis = steady(plant(LATE)).kpis
    for name in ("n2o_percent", "n_removal_percent", "oxygen_kg"):
        assert kpis[name] == pytest.approx(run(LATE).kpis[name], rel=1e-4)


@pytest.mark.parametrize("span", ["1d", pytest.param("70d", marks=pytest.mark.slow)])
@pytest.mark.parametrize("scenarios", [FIXED, CONTROLLED, PH])
def test_both_solvers_agree(scenarios, span):
    fast = run(scenarios, span)
    reference = run(scenarios, span, "cvodes")
    assert fast.kpis == pytest.approx(reference.kpis, rel=1e-3, abs=1e-5)
    assert fast.final == pytest.approx(reference.final, rel=2e-3, abs=1e-3)
