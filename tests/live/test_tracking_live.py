"""Tracking in the service, on the emulator."""

import pytest

from tests.live.linked import Linked
from twin import load_plant
from twin.following.live_model import LiveModel
from twin.plc.handshake import Arming
from twin.plc.tags import bind

SBR = "sludge-liquor-sbr"


def test_the_twin_finds_its_plant_catches_faults_and_keeps_what_it_learned(site):
    endpoint = site.emulate(SBR, 50_000, "--scenario", "mismatch")
    panel = site.panel(endpoint, ["Drill.nox.frozen", "Drill.nh4.offset", "Drill.level.offset"])
    twin = site.run(SBR, endpoint, "--mode", "control")
    state = twin.until(lambda state: state["ticks"] > 200)
    load = state["estimates"]["load_factor"]
    assert load["value"] == pytest.approx(1.15, abs=3 * load["sd"])
    assert load["sd"] < 0.1
    assert state["scores"]["nh4"]["6h"]["rmse"] < state["scores"]["nh4"]["6h"]["persistence_rmse"] / 3
    assert 'twin_forecast_rmse{horizon="1h",signal="nox"}' in twin.get("/metrics")[1]
    assert state["troubles"] == {}

    panel.drill("nox.frozen", 1)
    panel.drill("level.offset", 0.1)
    state = twin.until(lambda state: {"nox", "level"} <= state["troubles"].keys())
    assert [state["readings"][name]["quality"] for name in ("nox", "level")] == ["frozen", "doubted"]
    assert site.start("lab", SBR, "reactor.TSS", "2.1 g/L", "--at", "2h").wait() == 0
    twin.says("TSS in Reactor: the lab result of 2100 g/m3 has corrected")
    assert twin.stop() == 0

    replayed = site.start("replay", SBR, "--horizons", "1h", "--json")
    twin = site.run(SBR, endpoint, "--data-dir", f"twin-data/{SBR}")
    assert twin.until(lambda state: state["ticks"])["estimates"]["muA"]["value"] != 2.0
    score = replayed.result()["scores"]["nh4"]["1h"]
    assert score["rmse"] < score["persistence_rmse"] / 3


def test_after_a_restart_the_filter_runs_through_what_it_missed(tmp_path):
    plant = Linked(load_plant("sludge-liquor-sbr"), tmp_path, "advise").run(3 / 24)
    saved = plant.live_model.checkpoint(Arming())
    plant.run(4 / 24, serving=False)
    plant.live_model = LiveModel(plant.live_model.compiled, bind(plant.plant), "rodas", saved)
    true = plant.simulated.state["reactor.S_NH"][0]
    plant.run(5 / 1440)
    assert saved.model["reactor.S_NH"] > true + 50
    assert plant.live_model.model["reactor.S_NH"][0] == pytest.approx(true, abs=2)
    assert plant.live_model.model["reactor.S_NO3"][0] == pytest.approx(
        plant.simulated.state["reactor.S_NO3"][0], rel=0.1
    )
