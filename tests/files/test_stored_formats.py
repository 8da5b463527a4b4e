"""Files written for an earlier release open in this one, and mean the same."""

from pathlib import Path

import pytest

from twin import load_plant, simulate, steady

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize(("scenarios", "residence_time"), [([], 1), (["small"], 0.5)])
def test_format_1_tank_reaches_its_closed_form_steady_state(scenarios, residence_time):
    result = steady(load_plant(STORED / "tank-1.yaml", scenarios), solver="cvodes")
    ammonium = 40 / (1 + 3 * residence_time)
    assert result.final["effluent.S_NH"] == pytest.approx(ammonium, rel=1e-3)
    assert result.final["effluent.X_I"] == pytest.approx(90 / (1 + 2 * residence_time), rel=1e-3)
    assert result.final["tank.S_O"] == pytest.approx(2, rel=1e-3)
    assert result.kpis["removed_kg"] == pytest.approx(40 - ammonium, rel=1e-3)


def test_format_1_event_and_analyser_keep_their_timing():
    plant = load_plant(STORED / "tank-1.yaml", ["storm", "real-sensors"], {"start": "initial"})
    table = simulate(plant, "4h", solver="cvodes").to_pandas()
    assert table["feed.S_NH"].tolist()[5:20] == pytest.approx([40] + [80] * 12 + [40] * 2)
    assert table["nh4"].iloc[3] == table["nh4"].iloc[4] != table["nh4"].iloc[5]


def test_format_1_sbr_is_fed_and_dosed_as_written():
    result = simulate(STORED / "sbr-1.yaml", "12h", solver="cvodes")
    assert result.kpis == pytest.approx({"dosed": 3, "fed": 1}, rel=1e-4)
    assert result.final["reactor.volume"] == pytest.approx(90, rel=1e-4)


@pytest.mark.parametrize(("scenarios", "flow", "hours"), [([], 1000, 24), (["slow"], 500, 0)])
def test_format_2_tank_reaches_its_closed_form_steady_state(scenarios, flow, hours, caplog):
    result = simulate(load_plant(STORED / "tank-2.yaml", scenarios), "1d", solver="cvodes")
    ammonium = 40 / (1 + 2 * 3 * 1000 / flow)
    assert result.kpis == pytest.approx({"cost": 3 * flow * ammonium / 1000, "too_high": hours}, rel=1e-3)
    assert caplog.text == ""
