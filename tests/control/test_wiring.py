"""Controllers and guard as a plant file wires them, against a PLC that the test plays."""

import math
from functools import cache

import numpy as np
import pytest
import yaml

from controllers.laws import OutputSource
from tests.controllers.readings import SEEDS, wild
from twin import InputError, load_plant, simulate
from twin.loop import Loop
from twin.world.compiled_plant import compile_plant
from twin.world.observation import Observation

NAN = math.nan
KG = 1000
TICK = 1 / 24
PLANT = """
format: 1
name: dosed-tank
model: nitrification
tick: 1 h
influents: {feed: {to: tank, flow: 1000}}
units: {tank: {type: tank, volume: 100, doses: {S_NH: pump}}}
sensors:
  nh4: {measures: tank.S_NH, unit: g/m3, hold: 2 h}
  load: {measures: feed.flow, unit: m3/d, hold: 2 h}
actuators:
  pump: {type: setpoint, unit: kg/d, request: dose, fallback: 40, limits: [0, 100], max_change: 5}
controllers:
  trim: {value: trim + 3 - nh4, initial: 0, limits: [-500, 500]}
  dose: {pi: {error: 3 - nh4, gain: 1 kg/d/(g/m3), Ti: 10 h, bias: 10 * load + 0 * trim}, unit: kg/d}
"""


@pytest.fixture(scope="module")
def plant_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("wiring") / "plant.yaml"
    path.write_text(PLANT)
    return path


@cache
def compiled(path, changes):
    return compile_plant(load_plant(path, (), yaml.safe_load(changes)))


class Plc:
    """Takes each write at once, in kg/d, unless the test says otherwise."""

    def __init__(self, path, changes="{}", active=60.0):
        self.compiled = compiled(path, changes)
        self.model = self.compiled.start(1, "rodas", {}, is_plant=False)
        self.loop = Loop(self.compiled, self.model)
        self.time = 0.0
        self.active = active

    def tick(self, nh4=2.0, load=1000.0, ticks=1, **reported):
        self.time += ticks * TICK
        self.model["clock.t"] = self.time
        self.model.settle()
        tags = {"allowed": 1, "fault": 0, "local": 0, "active": self.active * KG, "measured": NAN} | reported
        plc = np.array([[tags[name.partition(".")[2]]] for name in self.compiled.names["plc"]], float)
        seen = Observation(self.time, np.array([[nh4], [load]]), np.zeros((2, 1)), np.full(2, self.time), plc)
        written = self.loop.tick(seen)[0, 0] / KG
        self.active = self.active if math.isnan(written) else written
        return written

    @property
    def source(self):
        return OutputSource(self.loop.decided["sources"][1, 0])

    @property
    def learnt(self):
        return self.loop.control["trim.output"][0], self.loop.control["dose.integral"][0]


@pytest.mark.parametrize("seed", SEEDS)
def test_writes_keep_limits_rate_and_daily_cap_on_any_readings_and_gaps(plant_file, seed):
    rng = np.random.default_rng(seed)
    plc = Plc(plant_file, "{actuators.pump.daily_limit: 45 kg}")
    given = np.zeros(100)
    for nh4, load in zip(wild(rng, 1500, 20), np.add(4000, wild(rng, 1500, 2000)), strict=True):
        before = plc.active
        allowed = rng.random() < 0.97
        written = plc.tick(nh4, load, allowed=allowed)
        day = int(plc.time + 1e-6)
        if allowed:
            room = max(45 - given[day], 0) / TICK
            assert 0 <= written <= min(100, before + 5, room) + 1e-6
            assert written >= min(before - 5, room) - 1e-6
        else:
            assert math.isnan(written)
        given[day] += plc.active * TICK
    assert (given > 44.99).sum() > 3


def test_what_a_pump_gave_during_missed_ticks_counts_against_the_daily_cap(plant_file):
    plc = Plc(plant_file, "{actuators.pump.daily_limit: 45 kg}", active=100)
    assert plc.tick() == 100
    assert plc.tick(ticks=12) == 0
    assert plc.tick(ticks=12) == 5


def test_missed_ticks_earn_no_larger_move(plant_file):
    plc = Plc(plant_file)
    plc.tick()
    assert plc.tick(nh4=-500, ticks=10) == 65


def test_the_first_write_is_the_value_that_the_plc_had(plant_file):
    assert Plc(plant_file, active=83).tick(nh4=11) == pytest.approx(83)


@pytest.mark.parametrize(
    "away", [{"allowed": 0}, {"fault": 1}, {"local": 1}, {"active": NAN}, {"fault": NAN}]
)
def test_nothing_is_written_or_learnt_while_the_pump_is_not_ours_and_the_return_is_bumpless(plant_file, away):
    plc = Plc(plant_file)
    plc.tick()
    trim = plc.learnt[0]
    plc.active = 20
    assert np.isnan([plc.tick(nh4=0, **away) for _ in range(30)]).all()
    assert plc.learnt[0] == trim
    assert plc.tick(nh4=0) == pytest.approx(20)


def test_a_shortfall_freezes_trim_and_integral(plant_file):
    plc = Plc(plant_file)
    plc.tick()
    before = plc.learnt
    for _ in range(30):
        plc.tick(nh4=0, measured=0)
    assert plc.loop.decided["shortfall"][0, 0] == 1
    assert plc.learnt == before
    plc.tick(nh4=0, measured=plc.active * KG)
    assert plc.learnt[0] == before[0] + 3


def test_a_value_that_somebody_else_set_is_taken_over(plant_file):
    plc = Plc(plant_file)
    plc.tick()
    plc.active = 15
    assert plc.tick() == pytest.approx(15)


def test_a_plc_that_rounds_does_not_stall_the_integral(plant_file):
    plc = Plc(plant_file, "{actuators.pump.resolution: 1}")
    for _ in range(101):
        plc.active = round(plc.tick(nh4=2))
    assert plc.active == 60 + 10 + 1  # the PLC's value, the integral of 100 h, and the proportional term


def test_failing_sensors_step_the_dose_down_and_back_without_a_bump(plant_file):
    plc = Plc(plant_file)
    sources = []
    writes = []
    for nh4, load, ticks in ((1, 1000, 3), (NAN, 1000, 5), (NAN, NAN, 4), (9, 2000, 1)):
        for _ in range(ticks):
            writes.append(plc.tick(nh4, load))
            sources.append(plc.source)
    assert sources == [OutputSource.LAW] * 5 + [OutputSource.FEED_FORWARD] * 5 + [OutputSource.NONE] * 2 + [
        OutputSource.LAW
    ]
    # From 60, the proportional term of 2 comes in by a third a tick, and the integral gains 0.2.
    on_its_law = [60 + 2 * (1 - (2 / 3) ** tick) + 0.2 * min(tick, 3) for tick in range(5)]
    assert writes[:6] == pytest.approx([*on_its_law, on_its_law[-1]])
    assert writes[5] > writes[9] > 60.6  # toward the integral, with the little that is usual
    assert writes[10:] == pytest.approx([writes[9] - 5, writes[9] - 10, writes[9] - 10])


def test_a_dose_below_the_pumps_minimum_arrives_in_pulses(plant_file):
    changes = {"controllers.dose": {"value": 3, "unit": "kg/d"}, "actuators.pump.minimum": 12}
    doses = simulate(load_plant(plant_file, (), changes), "11d").to_pandas()["pump"].iloc[-240:]
    assert set(doses) == {0, 12}
    assert doses.mean() == pytest.approx(3)


def test_a_smoothed_value_follows_its_sensor_in_advise_mode_too(plant_file):
    plc = Plc(plant_file, "{controllers.trim: {value: nh4, smooth: 3 h}}")
    plc.tick(nh4=2, allowed=0)
    plc.tick(nh4=6, allowed=0)
    assert plc.learnt[0] == pytest.approx(3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"actuators.pump.minimum": 150}, "minimum within its limits"),
        ({"actuators.pump.minimum": 20, "actuators.pump.limits": [5, 100]}, "lower limit of 0"),
        ({"actuators.pump.max_change": -5}, "max_change: must be more than 0"),
        ({"actuators.pump.daily_limit": "3 m3"}, "wrong kind of unit"),
        ({"actuators.pump.fallback": 101}, "outside the limits"),
        ({"controllers.trim.initial": None}, 'needs an "initial"'),
        ({"controllers.dose.smooth": "1 h"}, 'belongs to a "value"'),
    ],
)
def test_wiring_that_cannot_work_is_refused(plant_file, changes, cause):
    with pytest.raises(InputError, match=cause):
        simulate(load_plant(plant_file, (), changes), "1h")


@pytest.mark.parametrize("drill", ["empty", "fault", "local"])
def test_the_ethanol_trim_learns_nothing_from_cycles_that_did_not_get_their_dose(drill):
    event = {"at": "1 d", "lasts": "1 d", "set": {f"ethanol.{drill}": 1}}
    trim = simulate(load_plant("sludge-liquor-sbr", (), {"events": [event]}), "4d").to_pandas()["trim"]
    assert trim.loc[0:0.99].nunique() > 1
    assert trim.loc[1:2].nunique() == 1
    assert trim.loc[2:].nunique() > 1


def test_batch_doses_stop_at_the_daily_cap():
    daily = {"kpis.daily": {"over": "day", "value": "total(ethanol.flow)", "unit": "L"}}
    plant = load_plant("sludge-liquor-sbr", (), {"actuators.ethanol.daily_limit": 300, **daily})
    assert simulate(plant, "3d").kpis["daily"] == pytest.approx(300, rel=1e-3)
