"""`twin tune`, which proposes gains from a step test."""

import numpy as np
import pytest

from twin import load_plant, simulate
from twin.studies.step_test import StepResponse, StepTest
from twin.studies.tune import design

# A tank with a residence time of 1 h, where 1 kg/d more gives 1 g/m3 more.
PLANT = """
format: 1
name: dosed-tank
model: nitrification
tick: 5 min
real_sensors: true
parameters: {target: 10}
influents: {feed: {to: tank, flow: 1000}}
units: {tank: {type: tank, volume: 1000 / 24, reactions: false, doses: {S_NH: pump}, initial: {S_NH: 10}}}
sensors: {nh4: {measures: tank.S_NH, unit: mg N/L, dead_time: 10 min}}
actuators: {pump: {type: setpoint, unit: kg N/d, request: dose, fallback: 10, limits: [0, 40]}}
controllers:
  dose: {pi: {error: target - nh4, gain: 300, Ti: 1 h}, unit: kg N/d}
  idle: {pi: {error: nh4 - target, gain: 1, Ti: 1 h, integral: 1}, limits: [1, 2]}
  plain: {value: 1}
scenarios:
  slow: {sensors.nh4.dead_time: 1 h, sensors.nh4.interval: 30 min}
"""


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    return tmp_path / "plant.yaml"


def after_a_new_target(plant, scenarios, gains):
    changes = gains | {"events": [{"at": "1 h", "set": {"target": 12}}]}
    return simulate(load_plant(plant, scenarios, changes), "2d").to_pandas()["tank.S_NH"]


def test_the_step_test_finds_the_tanks_gain_and_lag_and_the_sensors_delay(run_twin, plant, tmp_path):
    result = run_twin("tune", plant, "dose", "--for", "12h", "--json", "--plot", tmp_path / "step.png").json
    assert result["output"] == pytest.approx(10, rel=1e-3)
    assert [step["step"] for step in result["steps"]] == pytest.approx([0.25, -0.25, 1, -1], rel=1e-3)
    for step in result["steps"]:
        assert step["error_change"] == pytest.approx(-step["step"], rel=1e-3)
        assert (step["dead_time_d"] * 1440, step["rise_time_d"] * 1440) == pytest.approx((15, 70))
    assert (tmp_path / "step.png").read_bytes().startswith(b"\x89PNG")


def test_pasted_gains_settle_the_loop_and_gains_that_ignore_the_sensor_do_not(run_twin, plant):
    quick = run_twin("tune", plant, "dose", "--for", "1d", "--json").json["set"]
    slow = run_twin("tune", plant, "dose", "--for", "1d", "--json", "--scenario", "slow").json["set"]
    for scenarios, gains in (([], quick), (["slow"], slow)):
        nh4 = after_a_new_target(plant, scenarios, gains)
        assert nh4.max() < 12.4
        assert nh4.loc[1:].to_numpy() == pytest.approx(12, abs=0.01)
    assert np.ptp(after_a_new_target(plant, ["slow"], quick).loc[1:]) > 1


def test_gains_that_make_the_loop_swing_do_not_spoil_the_proposal(run_twin, plant):
    sound = run_twin("tune", plant, "dose", "--for", "12h", "--json").json
    wild = run_twin(
        "tune", plant, "dose", "--for", "12h", "--json", "--set", "controllers.dose.pi.gain=1e5"
    ).json
    assert wild["set"] == sound["set"]


def test_noise_lowers_the_gain_and_moves_the_output_as_much_as_foretold(run_twin, plant):
    noisy = {"sensors.nh4.noise": 1, "sensors.nh4.interval": "15 min"}
    flags = [part for path, value in noisy.items() for part in ("--set", f"{path}={value}")]
    result = run_twin("tune", plant, "dose", "--for", "12h", "--json", *flags).json
    pump = simulate(load_plant(plant, (), noisy | result["set"]), "20d").to_pandas()["pump"]
    assert 0.4 < result["output_noise"] <= 0.501
    assert pump.std() == pytest.approx(result["output_noise"], rel=0.15)


def test_gains_for_a_pure_delay_use_up_the_margin_and_no_more():
    delayed = StepResponse(1.0, -(np.arange(2000) >= 50).astype(float))
    tuning = design(StepTest(1.0, 0.0, 1.0, 1 / 50, [delayed]))
    s = 1j * np.geomspace(1e-3, 100, 2000)
    loop = tuning.gain * (1 + 1 / (tuning.Ti * s)) * np.exp(-s)
    assert 1.33 < np.abs(1 / (1 + loop)).max() <= 1.4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "arguments"),
    [
        ("ff-fb2", ["flow"]),
        ("ff-fb2", ["nitrogen"]),
        ("ff-fb2", ["phosphorus"]),
        ("fb1", ["nitrogen", "--for", "2d"]),
        pytest.param(
            "fb1",
            ["nitrogen"],
            marks=pytest.mark.xfail(
                strict=True, reason="the cautious gains keep the limits 91 % of the time"
            ),
        ),
    ],
)
def test_proposed_gains_hold_the_kidney_steady_on_real_sensors(run_twin, strategy, arguments):
    gains = run_twin("tune", "whitewater-kidney", *arguments, "--scenario", strategy, "--json").json["set"]
    plant = load_plant("whitewater-kidney", [strategy, "real-sensors"], gains)
    kpis = simulate(plant, "200d", every="0", mean_from="150d").kpis
    assert kpis["min_cod"] > 3800 and kpis["max_cod"] < 4200
    assert kpis["time_in_limits_percent"] > 95


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["dos"], 2, 'Did you mean "dose"'),
        (["plain"], 2, 'only a "pi"'),
        (["dose", "--step", "0"], 2, "--step"),
        (["dose", "--sensitivity", "9"], 2, "--sensitivity"),
        (["dose", "--for", "soon"], 2, "not a span"),
        (["idle", "--for", "6h"], 1, "does not answer"),
    ],
)
def test_what_cannot_be_tuned_is_named(run_twin, plant, arguments, status, cause):
    ran = run_twin("tune", plant, *arguments)
    assert ran.status == status
    assert cause in ran.err


def test_a_loop_that_rests_at_its_limit_is_stepped_from_there(run_twin):
    found = run_twin("tune", "boulder-basin", "do_request", "--for", "6h", "--json").json
    assert found["output"] == pytest.approx(0.5)
    assert [step["step"] for step in found["steps"]] == pytest.approx([0.0125, 0.05])
