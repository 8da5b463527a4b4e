"""The scheduler on a tank whose cheapest dose is known, and on the SBR's handshake."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from twin import load_plant, simulate
from twin.files.errors import InputError
from twin.forecasting.forecast_run import ForecastRun
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import Snapshot, take_snapshot
from twin.scheduling import schedule as scheduling
from twin.scheduling.candidates import thinned
from twin.scheduling.full_tick import FullTick
from twin.scheduling.messages import why_untrusted
from twin.tracking.vetting import Setback
from twin.world.compiled_plant import compile_plant

TANK = Path(__file__).parents[1] / "small_plants" / "dosed.yaml"
SBR = "sludge-liquor-sbr"
ORDINARY = 700  # g/d
PLC = 900  # g/d
QUICK = {"scheduler.candidates": 8, "scheduler.rounds": 1, "units.reactor.initial.S_NO3": 78}


class Bench:
    """A search runs only when `work` is called, as if on a worker."""

    def __init__(self, plant=TANK, scenarios=(), changes=None, *, approval=False):
        self.closed_loop = closed_loop = ClosedLoop(compile_plant(load_plant(plant, scenarios, changes)))
        self.searches = []
        self.told = []
        self.plant = closed_loop.state
        self.full_tick = full_tick = FullTick(closed_loop.loop, "rodas")
        self.schedule = full_tick.keep_schedule(
            self.searches.append, lambda text, _: self.told.append(text), approval=approval
        )
        closed_loop.decide = full_tick.tick

    def run(self, hours):
        self.closed_loop.run(hours / 24)
        return self

    def work(self):
        self.searches.pop()()
        return self.schedule.newest

    @property
    def dose(self):
        return self.plant["pump.request"][0]


def doses(changes=None, span="1d"):
    return simulate(load_plant(TANK, (), changes), span).to_pandas()["pump"].to_numpy()


def test_plans_give_the_least_dose_that_keeps_the_limit(caplog):
    caplog.set_level("INFO", "twin")
    given = doses(span="3d")
    assert given[:2] == pytest.approx(ORDINARY)
    assert given[-12:] == pytest.approx(600, rel=0.003)
    assert "ordinary controller's in brackets: Cost = 300 (350)" in caplog.messages[-1]


def test_a_limit_that_cannot_be_met_is_named_and_the_guard_still_binds(caplog):
    given = doses({"scheduler.limits.left.at_least": 20, "most": 1200})
    assert "The limit on Left, at least 20 g/m3, cannot be met" in caplog.text
    assert given.max() == 1200


def test_a_limit_is_given_up_where_it_costs_more_than_its_penalty(caplog):
    given = doses({"scheduler.limits.left.penalty": 1, "scheduler.max_saving": 1})
    assert given[-1] == 0
    assert "cannot be met at a cost below its penalty" in caplog.text


def test_the_terminal_cost_prices_what_the_horizon_leaves():
    changes = {"scheduler.limits": {}, "scheduler.terminal_cost": "1e5 * (tank.A - 9) ^ 2"}
    assert doses(changes, "4d")[-1] == pytest.approx(800, rel=0.003)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scheduler.limits": {}}, "is not believed, since it promises Cost = 0 against 350"),
        ({"price": 0}, "no value of Planned dose changes Cost"),
        ({"scheduler.terminal_cost": "sqrt(-tank.A)"}, "failed: no candidate gave Cost"),
        ({"scheduler.vary.planned_dose": [800, 1500]}, "would gain nothing"),
    ],
)
def test_a_bad_plan_hands_over_to_the_ordinary_law(caplog, changes, words):
    caplog.set_level("INFO", "twin")
    assert doses(changes) == pytest.approx(ORDINARY)
    assert words in caplog.messages[-1]
    assert caplog.messages[-1].endswith("The ordinary controller takes over.")


def test_a_model_that_forecasts_badly_does_not_plan(caplog):
    given = doses({"truth": {"k": "3 * k"}}, "2d")
    assert given[-12:] == pytest.approx(ORDINARY)
    assert (
        "is not made, since the last day's forecasts of A in Tank, 2 h ahead, were off" in caplog.messages[-1]
    )


def test_a_late_plan_is_never_used_and_the_one_before_lapses():
    bench = Bench().run(1)
    first = bench.work()
    assert bench.run(7).dose == first.proposal.values["planned_dose"] < ORDINARY
    assert bench.run(1).dose == ORDINARY
    assert bench.work().status == "late"
    assert bench.run(1).dose == ORDINARY
    assert bench.told[-1] == "Plan 2 was not ready in time. The ordinary controller takes over."


def test_a_search_that_crashes_leaves_the_ticks_running(monkeypatch):
    monkeypatch.setattr(scheduling, "propose", lambda *_, **__: 1 / 0)
    bench = Bench().run(1)
    assert bench.work().status == "failed"
    assert bench.run(3).dose == ORDINARY


def forecast(bench, ticks, row):
    closed_loop = bench.closed_loop
    forecast_run = ForecastRun(bench.closed_loop.compiled, 2, "rodas")
    forecast_run.branch(
        replace(
            take_snapshot(closed_loop.loop, closed_loop.simulated.read(), {}), plan=bench.schedule.ready()
        )
    )
    tick = closed_loop.compiled.plant.file.tick
    return [forecast_run.step(tick) or forecast_run.state[row][1] for _ in range(ticks)]


def test_a_forecast_keeps_the_plan_until_it_expires_and_makes_no_other():
    bench = Bench().run(1)
    planned = bench.work().proposal.values["planned_dose"]
    given = forecast(bench.run(2), 12, "pump.request")
    assert given == [planned] * 4 + [ORDINARY] * 8


@pytest.mark.parametrize("approval", [False, True])
def test_a_forecast_starts_a_ready_plan_when_the_plant_will_and_no_plan_that_waits(approval):
    bench = Bench(approval=approval).run(1)
    planned = bench.work().proposal.values["planned_dose"]
    expected = forecast(bench, 12, "pump.request")
    bench.run(1)
    assert expected == [bench.run(1).dose for _ in range(12)]
    assert (planned in expected) != approval


def test_a_forecast_doses_the_next_cycle_by_its_ready_plan_and_the_one_after_by_the_law():
    bench = Bench(SBR, ["scheduled"], QUICK | {"scheduler.rounds": 3}).run(7.5)
    planned = bench.work().proposal.values["ethanol_dose_cod"]
    delivered = forecast(bench, 13 * 12, "ethanol.delivered")
    second = delivered[5 * 12 - 1]
    third = delivered[-1]
    assert 1460e3 * second == pytest.approx(planned)
    assert third != pytest.approx(second, rel=0.01)
    assert third == pytest.approx(bench.run(13).plant["ethanol.delivered"][0], rel=1e-3)


def test_without_a_permit_the_plan_is_still_the_best_advice():
    bench = Bench()
    bench.closed_loop.set("permit", 0)
    assert 0 < bench.run(1).work().proposal.values["planned_dose"] < ORDINARY


@pytest.mark.parametrize(("answer", "status"), [(True, "active"), (False, "rejected"), (None, "expired")])
def test_only_an_approved_plan_moves_a_setpoint_from_the_plcs_own_value(answer, status):
    bench = Bench(approval=True).run(1)
    with pytest.raises(InputError, match="Plan 1 does not wait"):
        bench.schedule.decide(1, accept=True, by="ada")
    plan = bench.work()
    with pytest.raises(InputError, match="Plan 2 does not wait"):
        bench.schedule.decide(2, accept=True, by="ada")
    if answer is not None:
        bench.schedule.decide(1, accept=answer, by="ada")
    assert bench.run(2).dose == (plan.proposal.values["planned_dose"] if answer else PLC)
    assert plan.status == status


def test_an_unapproved_cycle_is_sent_nothing_and_an_approved_one_its_plan():
    bench = Bench(SBR, ["scheduled"], QUICK, approval=True).run(7.5)
    assert bench.work().status == "waiting"
    assert bench.run(8).plant["ethanol.ack"][0] == -1
    assert 1460 * bench.plant["ethanol.delivered"][0] == pytest.approx(230)
    plan = bench.work()
    with_plan, _, on_recipe = plan.proposal.gives["ethanol"]
    assert on_recipe == pytest.approx(bench.plant["ethanol.delivered"][0], rel=1e-4)
    assert f"Ethanol dose = {1000 * with_plan:.0f} L (158 L)" in plan.text
    bench.schedule.decide(plan.id, accept=True, by="ada")
    assert bench.run(5).plant["ethanol.ack"][0] == plan.cycle == 3
    planned = plan.proposal.values["ethanol_dose_cod"]
    assert 1460e3 * bench.plant["ethanol.delivered"][0] == pytest.approx(planned)
    assert bench.plant["ethanol.delivered"][0] == pytest.approx(with_plan, rel=1e-4)
    assert bench.closed_loop.loop.control["trim.output"][0] == 0


def test_a_plan_goes_out_of_date_during_a_long_hold():
    bench = Bench(SBR, ["scheduled"], QUICK | {"scheduler.rounds": 3}).run(7.5)
    plan = bench.work()
    assert plan.status == "ready"
    bench.closed_loop.set("reactor.hold", 1)
    bench.run(6).closed_loop.set("reactor.hold", 0)
    assert bench.run(1).plant["ethanol.ack"][0] == 2
    assert plan.status == "expired"


def test_a_few_members_keep_the_mean_of_the_ensemble():
    x = 10 + np.random.default_rng(1).standard_normal((4, 64))
    few = thinned(Snapshot(None, 0, x, np.full((2, 64), np.nan), np.zeros((1, 1)), None), 8).x
    assert few.shape == (4, 8)
    assert few.mean(axis=1) == pytest.approx(x.mean(axis=1), abs=0.2)


@pytest.mark.parametrize(
    "changes", [{"carbon_price": 0}, {"n2o_gwp": 0}, {"scheduler.minimize": "ethanol_cod_kg"}]
)
def test_an_objective_must_price_or_cap_n2o(changes):
    with pytest.raises(InputError, match="puts no price on N2O, and no limit caps it"):
        compile_plant(load_plant(SBR, ["scheduled"], changes))
    with pytest.raises(InputError, match="puts no price on N2O"):
        compile_plant(load_plant(SBR, ["scheduled"], changes | {"scheduler.limits.n2o_kg": {"at_least": 1}}))
    compile_plant(load_plant(SBR, ["scheduled"], changes | {"scheduler.limits.n2o_percent": {"at_most": 6}}))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("scheduler.vary={planed_dose: [0, 1]}", 'Did you mean "planned_dose"'),
        ("scheduler.vary={k: [0, 1]}", "no controller or request reads it"),
        ("scheduler.vary.planned_dose=[5, 1]", "lower end first"),
        ("scheduler.vary.planned_dose=[0, 1 h]", "wrong kind of unit"),
        ("actuators.pump.fallback=planned_dose", "a plan may not move those"),
        ("scheduler.minimize=costs", 'Did you mean "cost"'),
        ("scheduler.minimize=daily", 'needs "over: run"'),
        ("scheduler.at=fill", 'give either "at"'),
        ("scheduler.horizon=1 h", '"horizon" at least as long'),
        ("scheduler.lead=1 min", "at least one tick"),
        ("scheduler.max_error={prob: 1}", 'Did you mean "probe"'),
        ("tracking.horizons=[]", "its forecasts are not scored"),
        ("scheduler.terminal_cost=tank.B", 'tank has no "B"'),
    ],
)
def test_mistakes_in_the_block_are_named(run_twin, change, cause):
    ran = run_twin("check", TANK, "--set", change)
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_several_members_are_refused(run_twin):
    ran = run_twin("simulate", TANK, "--for", "1d", "--members", 2)
    assert (ran.status, "one plant at a time" in ran.err) == (2, True)


def set_back(bench, sensor, hours_ago):
    simulated = bench.closed_loop.simulated
    bench.schedule.withdraw(Setback(sensor, simulated.time - hours_ago / 24), simulated.read())


def test_a_plan_that_was_made_on_suspect_readings_is_withdrawn_and_made_anew():
    bench = Bench().run(1)
    first = bench.work()
    set_back(bench, "probe", 0.5)
    assert first.status == "ready"
    set_back(bench, "probe", 1.5)
    assert first.status == "withdrawn"
    assert "Plan 1 is withdrawn, since it was made on suspect readings of A in Tank" in bench.told[-1]
    second = bench.run(1).work()
    assert second.begins == first.begins
    assert bench.run(2).dose != ORDINARY
    set_back(bench, "probe", 3.5)
    assert (second.status, bench.schedule.in_force) == ("withdrawn", None)
    assert bench.run(1).dose == ORDINARY


@pytest.mark.slow
def test_a_dose_that_the_plc_has_taken_keeps_its_plan():
    bench = Bench(SBR, ["scheduled"], QUICK, approval=True).run(7.9)
    plan = bench.work()
    bench.schedule.decide(plan.id, accept=True, by="ada")
    set_back(bench.run(0.5), "nox", 8)
    assert (plan.status, bench.schedule.in_force) == ("active", plan)


def test_a_simulation_warns_of_a_lie_once_and_withdraws_its_plan(caplog):
    caplog.set_level("INFO", "twin")
    lie = {"at": "15 h", "lasts": "12 h", "set": {"probe.frozen": 1}}
    result = simulate(load_plant(TANK, (), {"events": [lie]}), "2d")
    told = [text for text in caplog.messages if text.startswith("After")]
    assert len(told) == 2
    assert "A in Tank: the sensor is frozen" in told[0]
    assert told[1] == "After 27 h: A in Tank: the sensor is used again."
    assert "is withdrawn, since it was made on suspect readings of A in Tank" in caplog.text
    assert result.final["pump"] == pytest.approx(600, rel=0.05)


def test_the_scheduler_does_not_hold_a_lie_against_the_model():
    bench = Bench(changes={"sensors.another": {"measures": "1", "unit": "1"}})
    bench.full_tick.keep_scores([2 / 24])
    keeper = bench.full_tick.scorekeeper
    compiled = bench.closed_loop.compiled
    bench.run(8).plant.restore({"probe.offset": 3})
    bench.run(8)

    def objection():
        return why_untrusted(compiled, compiled.plant.file.scheduler, keeper, 16 / 24)

    assert "were off by" in objection()
    score = keeper.series[0].score
    keeper.take_back("another", 8 / 24, 16 / 24)
    assert objection() is None
    assert score.summary(1)["rmse"] > 1
    keeper.take_back("probe", 8 / 24 - 1e-6, 16 / 24)
    assert score.summary(1)["rmse"] < 0.1
