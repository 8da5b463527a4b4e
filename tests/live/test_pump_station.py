"""A level pump and a learned inflow, over OPC UA."""

import json

import pytest

from tests.plant.pump_station import STATION

LIVE = {
    "tick": "2 min",
    "truth": {"usual": 40},
    "patterns": {"inflow": {"unit": "m3/h", "mean": "usual", "learns_from": "meter"}},
    "controllers": {},
    # The twin's model has the wrong inflow, so only the PLC's report can make its pump keep pace.
    "influents": {"sewage": {"to": "sump", "flow": "usual"}},
    "actuators": {
        "idle": {"type": "setpoint", "unit": "m3/h", "request": 1, "fallback": 0, "limits": [0, 2]}
    },
    "kpis": {"pumped": {"value": "mean(outlet.flow)", "unit": "m3/h"}},
    "http": {"port": 0},
}


def test_the_twin_follows_the_reported_pump_and_keeps_what_it_learned_over_a_restart(site):
    (site.folder / "station.yaml").write_text(json.dumps(STATION | LIVE))

    def demo(span, *more):
        result = site.start(
            "demo", "station.yaml", "--speed=5000", "--for", span, "--data-dir=data", "--json", *more
        )
        return result.result(), json.loads((site.folder / "data" / "checkpoint.json").read_text())["control"]

    result, first = demo("1h")
    assert result["kpis"]["pumped"] == pytest.approx(40, abs=4)
    assert first["inflow.c.0"] / 24 > 25
    _, second = demo("10min", "--set", "events=[{at: 0 s, set: {meter.failed: 1}}]")
    assert second["inflow.c.0"] == pytest.approx(first["inflow.c.0"], rel=0.03)


@pytest.mark.slow
def test_the_sewer_s_demo_doses_by_the_controller(site):
    result = site.start("demo", "pressure-sewer", "--for=2h", "--set=http.port=0", "--json").result()
    assert result["late_ticks"] == 0
    assert result["writes"] >= 100
    assert result["kpis"]["mean_dose"] != pytest.approx(21, abs=0.05)
