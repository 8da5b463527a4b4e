"""A name in the plant file means nothing to the service, even if the service uses the word itself."""

import json

import pytest

WORDS = ["link", "model", "step", "plc", "warning", "sequence", "state", "cycle"]
SENSOR = {"measures": "tank.S_NH", "unit": "mg/L"}


def plant_file(actuators, sensors):
    """Each word also names a warning that always applies. Each actuator is asked for a value of its own."""
    setpoint = {"type": "setpoint", "unit": "m3/d", "fallback": 1, "limits": [0, 100]}
    return {
        "format": 1,
        "name": "words",
        "model": "nitrification",
        "tick": "5 min",
        "start": "initial",
        "influents": {"feed": {"to": "tank", "flow": " + ".join(actuators), "concentrations": {"S_NH": 20}}},
        "units": {"tank": {"type": "tank", "volume": 1000, "fixed": {"S_O": 2}, "initial": {"S_NH": 3}}},
        "sensors": dict.fromkeys(sensors, SENSOR),
        "actuators": {
            name: setpoint | {"request": 10 + number, "fault_tag": f"{name}.Fault"}
            for number, name in enumerate(actuators)
        },
        "warnings": {name: {"when": "tank.S_NH > -1", "message": f"Mind {name}."} for name in WORDS},
        "tracking": {"members": 0},
        "forecast": {"horizon": 0},
        "http": {"port": 0},
    }


@pytest.mark.parametrize(
    ("actuators", "sensors"), [(WORDS, ["probe"]), (["pump"], WORDS)], ids=["actuators", "sensors"]
)
def test_parts_named_like_the_service_s_own_work_and_raise_no_alarm(site, actuators, sensors):
    (site.folder / "words.yaml").write_text(json.dumps(plant_file(actuators, sensors)))
    demo = site.start("demo", "words.yaml", "--speed=6000")
    state = demo.until(lambda state: state["writing"] and state["ticks"] > 10)
    values = [state["actuators"][name]["value"] for name in actuators]
    assert values == pytest.approx(range(10, 10 + len(actuators)))
    assert [state["readings"][name]["quality"] for name in sensors] == ["good"] * len(sensors)
    assert state["alarms"] == []
    assert demo.stop() == 0
    assert [demo.log.count(f"WARNING Mind {name}.") for name in WORDS] == [1] * len(WORDS)
    assert "no trouble" not in demo.log
