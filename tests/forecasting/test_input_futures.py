"""A measured input goes on in a forecast by the plant's own loop, a learned pattern or a schedule."""

import numpy as np
import pandas as pd
import pytest

from tests.forecasting.applied import Tended
from tests.needs import ROOT
from twin import load_plant, replay
from twin.following.live_model import LiveModel
from twin.forecasting.scoring.saved_scores import model_digest
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import compile_plant

TANK = ROOT / "tests/small_plants/metered-tank.yaml"
METERS = ("air_meter", "flow_meter", "liquor_meter")
UNSAID = {f"sensors.{name}.future": None for name in METERS}
DAY_AHEAD = {"for": "24h", "every": "15min", "members": 2}


def tended(overrides, ticks):
    """The plant's inflow swings by 30 m³/h over the day, which the twin's file does not say."""
    site = Tended(load_plant(TANK, overrides=overrides), "advise")
    site.simulated.state.restore({"inflow.c.2": 30 * 24})
    site.go(ticks)
    return site


@pytest.fixture(scope="module")
def outcome():
    """After three days: the forecast, a what-if, and what the plant then did."""
    site = tended({"forecast.limits.air": {"signal": "air", "at_most": 180}}, 3 * 96)
    answer = site.ask(DAY_AHEAD | {"set": {"do_setpoint": 4}})
    real = site.go(96)
    return answer["baseline"], answer, real | {"liquor": real["liquor"] / 24_000}


@pytest.fixture(scope="module")
def unsaid():
    return tended(UNSAID, 96)


def course(arm, name):
    return np.array(arm["bands"][name]["mean"][1:])


@pytest.mark.parametrize("name", ["air", "inflow", "liquor", "tank.S_NH"])
def test_a_loop_a_learned_pattern_and_a_schedule_go_on_as_in_the_plant(outcome, name):
    forecast, _, real = outcome
    assert np.ptp(real[name]) > 0.3 * real[name].mean()
    assert np.abs(course(forecast, name) - real[name]).mean() < 0.05 * np.ptp(real[name])


def test_the_air_answers_a_what_if_and_so_does_its_chance_of_a_breach(outcome):
    forecast, what_if, _ = outcome
    assert what_if["mean"]["tank.S_O"] == pytest.approx(4, abs=0.1)
    assert forecast["limits"]["air"]["probability"] == 0
    assert what_if["limits"]["air"]["probability"] == 1


def test_without_a_future_an_input_stands_at_its_median_and_a_note_says_so(unsaid):
    answer = unsaid.ask(DAY_AHEAD)
    assert [np.ptp(course(answer, name)) for name in ("air", "inflow", "liquor")] == [0, 0, 0]
    assert course(answer, "liquor")[0] == 1
    assert answer["notes"][0].startswith("Air meter is held at its median")


def test_a_checkpoint_from_before_the_futures_were_given_resumes(unsaid):
    plant = load_plant(TANK).with_real_sensors()
    saved = unsaid.live_model.checkpoint(Arming())
    resumed = LiveModel(compile_plant(plant), bind(plant), "rodas", saved)
    assert resumed.model["tank.S_NH"][0] == saved.model["tank.S_NH"]
    assert model_digest(plant) != model_digest(unsaid.plant)


@pytest.mark.parametrize("driven", ["air", "tank.kla"])
def test_a_forecast_sets_out_from_the_meters_and_not_from_the_file(driven):
    site = Tended(load_plant(TANK, overrides={"sensors.air_meter.drives": driven}), "advise")
    site.simulated.state.restore({"liquor_meter.offset": 12_000, "air_meter.offset": 10})
    real = site.go(8)
    bands = site.ask(DAY_AHEAD)["bands"]
    assert bands["air"]["mean"][0] == pytest.approx(real["air"][-1] + 10, rel=1e-3)
    assert bands["tank.S_O"]["mean"][0] < 1.5
    assert bands["tank.S_O"]["mean"][16] == pytest.approx(2, abs=0.1)
    liquor = bands["liquor"]["mean"]
    assert (liquor[0], liquor[12]) == pytest.approx((1.5, 1 + 0.5 / np.e), rel=1e-3)


def replayed(liquor, known=()):
    """The model's forecasts of ammonium, made 2 h earlier. Only the liquor is recorded of the inputs."""
    times = pd.date_range("2024-01-01", periods=len(liquor), freq="15min", name="time")
    recording = pd.DataFrame({"nh4": 1.0, "liquor_meter": liquor}, times)
    table = replay(TANK, recording, horizons=["2h"], known=known).to_pandas()
    return table["nh4.forecast_2h"].to_numpy(), table["tank.S_NH"].to_numpy()


def test_a_replay_follows_the_schedule_and_sees_no_later_reading_unless_it_is_known():
    planned = np.repeat([1.0, 2.0], [32, 24])
    forecast, model = replayed(planned)
    assert forecast[36:] == pytest.approx(model[36:], rel=0.02)

    spill = 40
    spilled = planned + 3 * (np.arange(56) >= spill)
    blind, model = replayed(spilled)
    assert blind[8 : spill + 8] == pytest.approx(forecast[8 : spill + 8], rel=1e-9)
    assert blind[spill + 8] > 2 * forecast[spill + 8]
    told, _ = replayed(spilled, ["liquor_meter"])
    assert told[36:] == pytest.approx(model[36:], rel=0.02)


@pytest.mark.parametrize(
    ("old", "new", "status", "cause"),
    [
        ("drives: air, future: model", "drives: air, future: loop", 2, "'median' or 'model'"),
        ("drives: air, future: model", "future: model", 2, 'only a sensor that "drives" the model'),
        ("drives: air, future: model", "drives: half, future: model", 0, "drive the loop itself"),
    ],
)
def test_check_names_a_future_that_cannot_be(run_twin, tmp_path, old, new, status, cause):
    text = TANK.read_text("utf-8")
    line = text[: text.index(old)].count("\n") + 1
    (tmp_path / "tank.yaml").write_text(text.replace(old, new), "utf-8")
    ran = run_twin("check", tmp_path / "tank.yaml", "--set", "signals.half={value: air / 2, unit: 1/d}")
    assert ran.status == status
    assert f"tank.yaml:{line}: sensors.air_meter" in ran.err
    assert cause in ran.err


def test_a_pump_that_a_what_if_stops_gives_nothing_though_its_meter_read_high():
    meter = {"measures": "dose", "unit": "g/h", "drives": "dose", "future": "model"}
    overrides = {"signals.dose": {"value": "pump", "unit": "g/h"}, "sensors.dose_meter": meter}
    site = Tended(load_plant(TANK.with_name("dosed-tank.yaml"), overrides=overrides), "advise")
    site.simulated.state.restore({"dose_meter.offset": 2400})
    site.go(4)
    answer = site.ask({"for": "1h", "members": 2, "without": ["pump"]})
    assert answer["final"]["dose"] == 0 < answer["baseline"]["final"]["dose"]
