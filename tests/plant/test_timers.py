"""Timers, which switch by the clock."""

import pytest

import twin
from tests.plant.films import film_plant
from twin.files.errors import InputError


def timed(folder, timer=None, **overrides):
    """A bare tank that is fed while the timer runs."""
    timers = {"pump": {"every": "70 min", "lasts": "on_time"} | (timer or {})}
    overrides = {"on_time": "23 min", "influents.feed.flow": "Q * pump"} | overrides
    kpis = {"share": "mean(pump)"}
    return film_plant(folder, tank={"biofilm": None}, timers=timers, kpis=kpis, **overrides)


@pytest.mark.parametrize(("minutes", "share"), [(23, 23 / 70), (0, 0), (70, 1), (200, 1)])
def test_timer_switches_between_ticks(tmp_path, minutes, share):
    result = twin.simulate(timed(tmp_path, on_time=f"{minutes} min"), "700min")
    assert result.kpis["share"] == pytest.approx(share, abs=1e-6)


def test_timer_keeps_to_the_clock_through_a_warm_up(tmp_path):
    plant = timed(tmp_path, {"at": "10 min"}, warm_up="100 min")
    pump = twin.simulate(plant, "80min", every="10min").to_pandas()["pump"]
    assert pump.tolist() == [0, 1, 1, 1, 0, 0, 0, 0, 1]


def test_steady_state_of_a_timed_plant_is_one_period(tmp_path):
    result = twin.steady(timed(tmp_path, k_water=24, tick="5 min"))
    table = result.to_pandas()["tank.S"]
    assert result.times[-1] == pytest.approx(70 / 1440)
    assert table.iloc[-1] == pytest.approx(table.iloc[0], rel=1e-4)
    assert table.max() > 1.5 * table.min()


def test_timer_without_a_period_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"timers\.pump\.every: must be at least 1 s"):
        twin.simulate(timed(tmp_path, {"every": "0 s"}), "1h")
