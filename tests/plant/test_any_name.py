"""A part may have any name that loads, even one that the twin uses for rows of its own."""

import math
from string import Template

import pytest

from connectors.opcua import Sample
from tests.plant.flowsheets import write_plant
from twin import InputError, load_plant, simulate, steady
from twin.following.checkpoint import Checkpoint
from twin.following.live_model import LiveModel
from twin.forecasting.forecast import ForecastMaker
from twin.forecasting.request import read_what_if
from twin.plc.frame import PlcFrame
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import compile_plant

OUR_WORDS = [
    *("role", "kpi", "period", "plan", "sequence", "clock", "lowest", "closed", "warning", "warned", "event"),
    *("ramp", "reading", "held", "plc", "model", "seen", "expires", "required", "stops", "output", "cycle"),
]
PARTS = ["reactor", "sewage", "air", "no3", "dose", "ethanol", "target", "carbon_used", "too_low"]
SBR = Template("""
format: 1
name: any-name
model: asm1
temperature: 18 °C
tick: 15 min
parameters: {$target: 3 mg/L}
influents:
  $sewage: {to: $reactor, flow: $reactor.feed, lab: {COD: 350, TKN: 70, NH4: 55}}
  carbon: {to: $reactor, flow: $ethanol.flow, concentrations: {S_S: 1460000}}
units:
  $reactor:
    type: sbr
    minimum_volume: 1000 m3
    area: 300 m2
    sludge_age: 15 d
    kla: $air
    initial: {X_BH: 2000, X_BA: 200, S_NO: 12, S_ALK: 7}
    cycle_tag: CycleNumber
    phases:
      fill: {duration: 30 min, fill: 250 m3}
      aerate: {duration: 90 min, air: true}
      anoxic: {duration: 90 min}
      decant: {duration: 30 min, draw: true}
loops:
  $air: {error: 2 - $reactor.S_O, gain: 100, Ti: 3 min, Tt: 1.5 min, limits: [0, 500], when: $reactor.air}
sensors:
  $no3: {measures: $reactor.S_NO, preset: nox-probe}
controllers:
  $dose: {at: anoxic, value: 3 * ($no3 - $target) * $reactor.volume / 1460000, unit: L, limits: [0, 150]}
actuators:
  $ethanol:
    type: dose
    unit: L
    limits: [0, 150]
    daily_limit: 200 L
    max_flow: 400 L/h
    phases: [anoxic]
    request: {amount: $dose, start: 2.25 h, duration: 20 min}
    recipe: {amount: 40, start: 2.25 h, duration: 20 min}
kpis:
  $carbon_used: {over: cycle, value: total($ethanol.flow), unit: L}
  spent: {over: cycle, value: total($ethanol.flow * 1000 + $reactor.S_NO * 10)}
warnings:
  $too_low: {when: $reactor.S_NO < -1, message: Nitrate is gone.}
tracking: {members: 8}
truth: {mu_A: 0.8 * mu_A}
events: [{at: 3 h, lasts: 1 h, set: {$reactor.hold: 1}}]
scheduler:
  {vary: {$target: [1, 8]}, minimize: spent, at: decant, horizon: 4 h, members: 1, candidates: 4, rounds: 1}
""")


def run_sbr(folder, names):
    """Its numbers, under the plain names."""
    (path := folder / "sbr.yaml").write_text(SBR.substitute(names), encoding="utf-8")
    result = simulate(path, "13h")
    plain = {name: part for part, name in names.items()}
    numbers = {}
    for group, values in result.to_dict().items():
        for signal, value in values.items():
            owner, dot, rest = signal.partition(".")
            numbers[group, plain.get(owner, owner) + dot + rest] = value
    return numbers


@pytest.fixture(scope="module")
def plain_sbr(tmp_path_factory):
    return run_sbr(tmp_path_factory.mktemp("plain"), {part: part for part in PARTS})


@pytest.mark.parametrize("turn", range(len(OUR_WORDS)), ids=OUR_WORDS)
def test_a_tracked_and_scheduled_sbr_runs_alike_whatever_its_parts_are_called(tmp_path, plain_sbr, turn):
    """The words take turns, so that each part has each of them once."""
    words = OUR_WORDS[turn:] + OUR_WORDS[:turn]
    assert plain_sbr["kpis", "carbon_used"] > 0
    assert run_sbr(tmp_path, dict(zip(PARTS, words, strict=False))) == pytest.approx(plain_sbr, rel=1e-12)


def tank_plant(folder, name):
    tank = {"type": "tank", "volume": 5000, "kla": 100, "initial": {"S_NH": 7, "X_B": 500}}
    tank["branches"] = {"waste": {"flow": 10}}
    kpis = {"left": {"value": f"mean({name}.S_NH)"}}
    scenarios = {"more-kpis": {"kpis.air": {"value": f"total({name}.kla)"}}}
    sensors = {"probe": {"measures": f"{name}.S_NH", "unit": "mg/L"}}
    more = {"kpis": kpis, "scenarios": scenarios, "sensors": sensors, "tracking": {"members": 0}}
    return load_plant(write_plant(folder, {name: tank}, **more))


def follow(plant, hours, saved=None):
    live_model = LiveModel(compile_plant(plant), bind(plant), "rodas", saved)
    for hour in hours:
        now = 1.8e9 + 3600 * hour
        unread = {"probe": Sample(math.nan, "bad", "Bad", None, now)}
        live_model.tick(PlcFrame(now, 0.0, {}, unread), (), stale=False)
    return live_model


def ammonium_in_each_use(folder, name):
    plant = tank_plant(folder, name)
    live_model = follow(plant, range(3))
    stored = Checkpoint.model_validate_json(live_model.checkpoint(Arming()).model_dump_json())
    question = read_what_if({"for": "2h", "members": 2, "scenarios": ["more-kpis"]}, live_model.compiled)
    answer = ForecastMaker(live_model.compiled, "rodas").answer(live_model.snapshot(), question, str)
    row = f"{name}.S_NH"
    return {
        "before the restart": live_model.model[row][0],
        "after the restart": follow(plant, [], stored).model[row][0],
        "forecast": answer["final"][row],
        "forecast's mean": answer["kpis"]["left"],
        "steady": steady(plant).final[row],
    }


@pytest.mark.parametrize("name", ["role", "kpi", "period", "plan", "sequence", "lowest", "clock"])
def test_a_tank_keeps_its_state_over_a_restart_and_into_a_forecast_whatever_its_name(tmp_path, name):
    found = ammonium_in_each_use(tmp_path, name)
    assert found["after the restart"] == found["before the restart"] != pytest.approx(7, abs=0.1)
    assert found == pytest.approx(ammonium_in_each_use(tmp_path, "basin"), rel=1e-12)


def test_a_dotted_name_with_two_meanings_is_refused_with_its_line(tmp_path):
    units = {"kpi": {"type": "tank", "volume": 100}}
    path = write_plant(tmp_path, units, kpis={"COD": {"value": "mean(kpi.S_S)"}})
    line = path.read_text().splitlines().index("  COD:") + 1
    with pytest.raises(InputError) as refusal:
        simulate(path, "1h")
    assert str(refusal.value).endswith(
        f'plant.yaml:{line}: kpis.COD: "kpi.COD" would stand for two different things. '
        "Rename this one or units.kpi."
    )


def test_a_branch_cannot_take_the_name_of_a_layer(tmp_path):
    settler = {"type": "settler", "area": 100, "depth": 4, "feed_layer": 5}
    path = write_plant(tmp_path, {"clarifier": settler | {"branches": {"layer1": {"flow": 100}}}})
    with pytest.raises(InputError, match=r'units\.clarifier: "clarifier\.layer1\.S_S" would stand for two'):
        simulate(path, "1h")
