"""Alarms and events give labels, and each number in the unit that its author wrote."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.live.linked import Linked
from tests.live.states import twin_state
from twin import load_plant
from twin.following.state_reader import StateReader
from twin.live.alarms.conditions import AlarmConditions
from twin.live.faults import ServiceFaults
from twin.live.state import LimitRisk
from twin.web.quantities import describe_quantities

OWN_UNITS = Path(__file__).parents[1] / "small_plants" / "own-units.yaml"


@pytest.fixture(scope="module")
def live_model(tmp_path_factory):
    return Linked(load_plant(OWN_UNITS), tmp_path_factory.mktemp("data")).run(1 / 24).live_model


def alarms(live_model, **changes):
    state = twin_state(**vars(StateReader(live_model).read(advises=True)), **changes)
    faults = ServiceFaults(live_model.plant, "the PLC", lambda *_: None)
    found = AlarmConditions(live_model.compiled).find(state, faults, lambda _: False)
    return {key: cause.message for key, cause in found.items() if cause}


def test_a_broken_limit_is_told_in_the_unit_of_its_sensor(live_model):
    assert alarms(live_model) == {
        "limit.too_warm": "Thermometer is 68 °F, above its limit of 60 °F.",
        "limit.much_air": "Blower <u>high</u>: Air flow is 1624 Nm3/h, above its limit of 1500 Nm3/h.",
    }


def test_a_forecast_breach_names_its_limit(live_model):
    risk = LimitRisk("", "", None, None, None, 0.75, 0, "2026-03-02T11:15:00+00:00", None)
    forecast = replace(twin_state().forecast, limits={"pump_limit": risk, "water_limit": risk})
    found = alarms(live_model, forecast=forecast)
    when = "at about 2026-03-02 11:15 (75 % likely)."
    assert found["forecast.pump_limit"] == f"Dosing pump may exceed 100 mL/h {when}"
    assert found["forecast.water_limit"] == f"Water temperature may fall below 5 °C or exceed 15 °C {when}"


def test_the_state_keeps_its_units_and_the_description_converts_them(live_model):
    pump = StateReader(live_model).read(advises=True).actuators["dosing_pump"]
    described = describe_quantities(live_model.compiled)["dosing_pump"]
    assert (pump.value, pump.unit) == (pytest.approx(140e-6 * 24), "m3/d")
    assert (pump.value * described.scale + described.offset, described.unit) == (pytest.approx(140), "mL/h")


def test_advice_is_logged_in_the_unit_of_its_actuator(tmp_path, caplog):
    caplog.set_level("INFO", "twin")
    Linked(load_plant(OWN_UNITS), tmp_path, "advise").run(1 / 48)
    assert "Would set Dosing pump to 140 mL/h." in caplog.messages
