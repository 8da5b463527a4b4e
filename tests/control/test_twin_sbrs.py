"""What ending aeration on ammonium saves on the bundled pair of SBRs, and what a bad probe does there."""

import pytest

from twin import load_plant, rehearse, simulate

DRAW = 4  # the phase's place


def line(name, **overrides):
    """Its KPIs over the last two of six weeks, and the highest ammonium that it drew off."""
    plant = load_plant("twin-sbrs", ["fixed-reference"], overrides).with_real_sensors()
    result = simulate(plant, "42d", mean_from="28d")
    table = result.to_pandas().iloc[28 * 288 :]
    figures = {key: result.kpis[f"{name}_{key}"] for key in ("energy", "aerated", "ammonium", "nitrogen")}
    figures["peak"] = table[f"{name}.S_NH"][table[f"{name}.phase"] == DRAW].max()
    print(name, overrides, {key: round(float(value), 3) for key, value in figures.items()})
    return figures


@pytest.mark.slow
def test_ending_on_ammonium_takes_less_air_than_a_fixed_time_whose_effluent_is_no_better():
    on_ammonium = line("test")
    for figure, minutes in (("ammonium", 110), ("peak", 135)):
        fixed = line("reference", aeration_time=f"{minutes} min")
        assert on_ammonium[figure] <= fixed[figure]
        assert on_ammonium["nitrogen"] <= fixed["nitrogen"]
        assert on_ammonium["energy"] < 0.99 * fixed["energy"]
        assert on_ammonium["aerated"] < 0.9 * fixed["aerated"]
    assert on_ammonium["energy"] < 0.95 * line("reference")["energy"]


@pytest.mark.slow
def test_each_abrupt_fault_of_the_ammonium_probe_is_caught_and_leads_to_the_fixed_time():
    rehearsal = rehearse(load_plant("twin-sbrs", ["mismatch"]), "1d", only=["test_nh4"])
    cases = {case.name: case for case in rehearsal.cases}
    assert cases["healthy"].kpis["test_aerated"] < 180
    for fault in ("failed", "frozen", "stuck at zero", "stuck high", "step", "1000 times too low"):
        case = cases[f"test_nh4 {fault}"]
        assert case.caught_after_s <= 1800
        assert case.kpis["test_aerated"] == pytest.approx(240)
    assert not any(time for case in rehearsal.cases for time in case.time_over_s.values())
