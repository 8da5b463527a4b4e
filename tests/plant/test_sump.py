"""A wet well, whose pump starts and stops on the level."""

import pytest

import twin
from twin.runs.closed_loop import ClosedLoop
from twin.world.compiled_plant import compile_plant


def test_the_pump_runs_between_its_levels_with_no_flow_in_between(station):
    result = twin.simulate(station(), "1d", every="1min")
    assert set(result.to_pandas()["outlet.flow"].round(6)) == {0, 90 * 24}
    assert (result.kpis["lowest"], result.kpis["highest"]) == pytest.approx((1, 4), abs=0.01)


def test_the_pump_starts_and_stops_on_time_between_ticks(station):
    closed_loop = ClosedLoop(compile_plant(station({"swing": 0})))
    for minutes, running, since in ((10, 1, 9), (5, 0, 9 + 180 / 70)):
        closed_loop.run(minutes / 1440)
        assert closed_loop.state["sump.running"][0] == running
        assert closed_loop.state["sump.since"][0] * 1440 == pytest.approx(since)


def test_a_sump_conserves_water_and_what_it_carries(station):
    result = twin.simulate(station(), "1d")
    held = (result.final["sump.volume"] + 0.03) * result.final["sump.S_NO"]
    assert result.kpis["surplus"] == pytest.approx(0, abs=1e-6)
    assert result.kpis["tracer"] == pytest.approx(held, rel=0.01)


def test_a_pump_that_cannot_keep_up_brings_the_plant_s_warning_once(station, caplog):
    twin.simulate(station(), "1d")
    assert not caplog.text.count("cannot keep up")
    twin.simulate(station({"capacity": 28}), "1d")
    assert caplog.text.count("cannot keep up") == 1


def test_at_steady_state_the_pump_gives_its_mean_flow(station):
    assert twin.steady(station()).final["outlet.flow"] == pytest.approx(20 * 24, rel=1e-4)


def test_the_reported_pump_state_overrides_the_model_s_own_levels(station):
    closed_loop = ClosedLoop(compile_plant(station({"truth": {"usual": 30}})))
    plant, model = closed_loop.states
    for _ in range(100):
        closed_loop.run(1 / 1440)
        closed_loop.step()
        assert model["sump.running"][0] == plant["sump.running"][0]
        assert model["sump.since"][0] == pytest.approx(plant["sump.since"][0], abs=1e-7)
    assert plant["sump.since"][0] > 80 / 1440


def test_through_an_interruption_the_model_s_own_levels_run_the_pump(station):
    closed_loop = ClosedLoop(compile_plant(station({"truth": {"usual": "usual"}})))
    closed_loop.step()
    closed_loop.step(0.5)
    plant, model = (state.values(state.layout.kinds) for state in closed_loop.states)
    for row in ("sump.volume", "period.run.max(sump.volume)"):
        assert model[row] == pytest.approx(plant[row], abs=0.02)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units.sump.stop": "5 m3"}, 'larger volume than "stop"'),
        ({"units.sump.branches": {"spill": {"fraction": 0.1}}}, "a sump has one pump"),
        ({"warnings.full.when": "sump.level > 1"}, 'sump has no "level"'),
    ],
)
def test_what_makes_no_sump_is_refused(station, changes, words):
    with pytest.raises(twin.InputError, match=words):
        ClosedLoop(compile_plant(station(changes)), solver="cvodes")
