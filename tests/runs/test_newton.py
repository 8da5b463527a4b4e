"""Steady states and cycles that a plain run is too slow to reach."""

import numpy as np
import pytest

import twin
from tests.plant.flowsheets import write_plant
from twin.studies.members import RunSettings, run_members
from twin.world.compiled_plant import compile_plant

AGENT = {
    "format": 1,
    "name": "precipitation",
    "components": {"P": {}, "agent": {"particulate": True}, "spent": {"particulate": True}},
    "processes": {
        "binding": {"rate": "P * agent - 0.6 * spent", "stoichiometry": {"P": -1, "agent": -3, "spent": 4}}
    },
}
WASTED = 2  # m³/d, for a sludge age of 250 d


def dosed_plant(folder):
    """A PI holds phosphate with an agent that builds up in the sludge for years."""
    branches = {"waste": {"flow": WASTED}}
    recycle = {"back": {"to": "tank", "flow": 1000, "captures": 1}}
    units = {
        "tank": {
            "type": "tank",
            "volume": 500,
            "to": "clarifier",
            "doses": {"agent": "pump"},
            "branches": branches,
        },
        "clarifier": {"type": "separator", "branches": recycle},
    }
    return write_plant(
        folder,
        units,
        AGENT,
        parameters={"wanted": 0.5},
        influents={"feed": {"to": "tank", "flow": 1000, "concentrations": {"P": 6}}},
        sensors={"po4": {"measures": "tank.P", "unit": "g/m3"}},
        controllers={"law": {"pi": {"error": "po4 - wanted", "gain": 20000, "Ti": "12 h"}}},
        actuators={
            "pump": {"type": "setpoint", "unit": "g/d", "request": "law", "fallback": 0, "limits": [0, 60000]}
        },
    )


def dose_that_holds(phosphate):
    bound = 1000 * (6 - phosphate)
    spent = 4 * bound / WASTED
    return 3 * bound + WASTED * (bound / 500 + 0.6 * spent) / phosphate


def test_a_controller_and_a_slow_store_come_to_rest_together(tmp_path):
    final = twin.steady(dosed_plant(tmp_path)).final
    assert (final["tank.P"], final["pump"]) == pytest.approx((0.5, dose_that_holds(0.5)), rel=1e-4)


def test_each_member_finds_its_own_rest_whatever_its_neighbours_need(tmp_path):
    compiled = compile_plant(twin.load_plant(dosed_plant(tmp_path)))

    def doses(*wanted):
        return run_members(compiled, RunSettings(None), {"wanted": np.array(wanted)}).final["pump"]

    together = doses(0.5, 7, 0.1, 2)
    assert together == pytest.approx([dose_that_holds(0.5), 0, 60000, dose_that_holds(2)], rel=1e-4)
    assert together[3] == doses(2, 2)[0]


def test_the_kidney_rests_with_its_flow_at_the_limit():
    final = twin.steady(twin.load_plant("whitewater-kidney", ["fb2"], {"N_ref": 0.2, "P_ref": 0.08})).final
    assert (final["kidney_flow"], final["reactor2.S_NH"]) == pytest.approx((11000, 0.2), rel=1e-4)


@pytest.mark.slow
def test_a_rest_that_the_plant_would_leave_is_none():
    """Here the kidney's flow swings between 3,000 and 11,000 m³/d, once in two years."""
    plant = twin.load_plant("whitewater-kidney", ["fb2"], {"N_ref": 0.205, "P_ref": 0.08})
    with pytest.raises(twin.RunError, match="no steady state"):
        twin.steady(plant)


@pytest.mark.slow
def test_the_film_reactor_has_the_cycle_that_the_release_ran_to():
    final = twin.steady("anammox-mbbr").final
    assert final["reactor.film.mass.X_I"] == pytest.approx(176.33, rel=1e-3)
    assert final["reactor.film.mass.X_P"] == pytest.approx(684.88, rel=1e-3)


def test_a_plant_that_switches_starts_from_its_cycle(tmp_path):
    """The air goes on and off by the substrate, about every hour. The sludge age is 20 d."""
    waste = {"waste": {"flow": 100}}
    recycle = {"back": {"to": "tank", "flow": 1000, "captures": 1}}
    units = {
        "tank": {"type": "tank", "volume": 2000, "to": "clarifier", "kla": "100 * air", "branches": waste},
        "clarifier": {"type": "separator", "branches": recycle},
    }
    path = write_plant(
        tmp_path,
        units,
        start="steady",
        tick="2 min",
        sensors={"cod": {"measures": "tank.S_S", "unit": "g/m3"}},
        controllers={"on": {"value": "1 if cod > 12 else (0 if cod < 5 else on)", "initial": 1}},
        actuators={
            "air": {"type": "setpoint", "unit": "-", "request": "on", "fallback": 1, "limits": [0, 1]}
        },
    )
    run = twin.simulate(path, "30d", every="2min").to_pandas()
    first, last = run[:1440].mean(), run[-1440:].mean()
    assert 0.1 < first["air"] < 0.9
    for solids in ("tank.X_B", "tank.X_I"):
        assert first[solids] == pytest.approx(last[solids], rel=3e-3)
    assert twin.steady(path).mean["air"] == pytest.approx(last["air"], abs=0.02)


def test_an_organism_is_seeded_with_the_store_without_which_it_cannot_feed(tmp_path, caplog):
    feeding = "6 * monod(food, 10) * monod(store / (cells + 1e-9), 0.01) * cells"
    model = {
        "format": 1,
        "name": "storing",
        "components": {
            "food": {},
            "cells": {"particulate": True, "biomass": True},
            "store": {"particulate": True},
        },
        "processes": {"feeding": {"rate": feeding, "stoichiometry": {"food": -2, "cells": 1, "store": 0.09}}},
    }
    feed = {"to": "tank", "flow": 1000, "concentrations": {"food": 1000}}
    path = write_plant(tmp_path, {"tank": {"type": "tank", "volume": 1000}}, model, influents={"feed": feed})
    assert twin.steady(path).final["tank.food"] == pytest.approx(10 / (6 * 0.9 - 1), rel=1e-4)
    assert "Wash-out" not in caplog.text
