"""The scheduler in closed loop. The bounds are those of a reference calculation on simulated plants.

With `-s`, the slow tests print the figures of docs/evidence/control.md.
"""

import pytest

from tests.scheduling.cycles import MISMATCHES, run_cycles
from twin import load_plant, simulate

SHOWN = ("cost", "ethanol_cod_kg", "n2o_percent", "n_removal_percent")
UNFILTERED = {"tracking.members": 0}  # neither the fixed dose nor the law reads the filter
LOAD_STEP = {"events": [{"at": "10 d", "set": {"load_factor": 1.2}}]}


def means(title, kpis, first):
    found = {name: float(kpis[name][first - 1 :].mean()) for name in (*SHOWN, "X_AOB")}
    print(f"\n{title}:", ", ".join(f"{name} {value:.2f}" for name, value in found.items()))
    return found


def keeps_the_limits(kpis, first):
    return kpis["n_removal_percent"][first - 1 :].min() >= 90 and kpis["nh4_left"][first - 1 :].max() < 10


@pytest.mark.slow
@pytest.mark.parametrize(("changes", "most"), [({}, 348), (LOAD_STEP, 456)], ids=["steady", "load-step"])
def test_receding_plans_reach_the_best_steady_cost_and_keep_the_nitrifiers(changes, most):
    kpis, plans = run_cycles("scheduled", 60, overrides=changes)
    found = means(f"receding {changes}", kpis, 46)
    assert found["cost"] <= most
    assert found["X_AOB"] >= 135
    assert keeps_the_limits(kpis, 46)
    print("most cycles simulated for a plan:", most := max(plan.proposal.simulated for plan in plans))
    assert most <= 512


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("mismatch", MISMATCHES)
@pytest.mark.parametrize("seed", range(3), ids="seed{}".format)
def test_on_a_mismatched_plant_plans_cost_three_percent_less_than_the_law(mismatch, seed):
    fixed, law = (
        run_cycles(name, 30, mismatch, seed, UNFILTERED)[0] for name in ("fixed-dose", "controlled")
    )
    planned, plans = run_cycles("scheduled", 30, mismatch, seed)
    runs = {"fixed": fixed, "law": law, "scheduler": planned}
    cost = {name: means(f"{mismatch} {seed} {name}", kpis, 11)["cost"] for name, kpis in runs.items()}
    print("handed over:", [plan.status for plan in plans if plan.status not in ("done", "active", "ready")])
    assert cost["scheduler"] <= 0.97 * cost["law"]
    assert keeps_the_limits(planned, 11)


def test_within_three_days_plans_beat_the_law_on_a_plant_that_the_twin_had_to_find():
    few = {"tracking.members": 32, "scheduler.members": 1, "units.reactor.initial.S_NO3": 60}
    law, _ = run_cycles("controlled", 9, "B", overrides=UNFILTERED | {"units.reactor.initial.S_NO3": 60})
    planned, _ = run_cycles("scheduled", 9, "B", overrides=few)
    assert planned["cost"][5:].mean() <= 0.97 * law["cost"][5:].mean()
    assert keeps_the_limits(planned, 6)


@pytest.mark.slow
def test_with_the_set_point_free_plans_aerate_harder_and_cost_no_more():
    result = simulate(load_plant("sludge-liquor-sbr", ["scheduled-do"]), "20d", every="0", mean_from="15d")
    print("\nfree set point:", result.mean["do_target"], result.kpis)
    assert 2 < result.mean["do_target"] <= 3
    assert result.kpis["cost"] <= 348


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_planned_doses_keep_the_kidney_in_its_limits_through_a_load_step_that_the_twin_has_to_find(seed):
    hidden = {"events": [{"at": "10 d", "truth": {"load_factor": 0.8}}]}

    def run(strategy, overrides):
        plant = load_plant("whitewater-kidney", [strategy, "load-step", "real-sensors"], overrides)
        kpis = simulate(plant, "20d", every="0", seed=seed).kpis
        print(f"\n{strategy} {seed}:", ", ".join(f"{name} {value:.4g}" for name, value in kpis.items()))
        return kpis["time_in_limits_percent"]

    assert run("ff-fb2", hidden | UNFILTERED) < 80
    assert run("scheduled", hidden) > 99
