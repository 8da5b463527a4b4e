"""What a plant's tags are declared to be, and the names that clash with the PLC's own."""

import pytest

from twin import InputError, load_plant
from twin.plc.tags import CYCLE, PERMIT, STEP, bind

SBR = "sludge-liquor-sbr"


def keys_of(tags, holds):
    return [key for key, tag in tags.items() if holds(tag)]


def test_each_tag_says_whose_it_is_and_how_it_is_treated():
    flags = {f"actuators.ethanol.{flag}_tag": f"Pump.{flag}" for flag in ("permit", "fault", "local")}
    tags = bind(load_plant(SBR, overrides=flags))
    assert keys_of(tags, lambda tag: tag.commits) == ["ethanol.cycle"]
    assert keys_of(tags, lambda tag: tag.urgent) == [STEP, CYCLE, "ethanol.fault", "ethanol.local"]
    written = [tag.part for tag in tags.values() if tag.written and tag.owner == "ethanol"]
    assert written == ["amount", "start", "duration", "cycle"]
    assert (tags["nox"].owner, tags[PERMIT].owner) == ("nox", None)


def test_a_sump_s_pump_is_acted_on_at_once():
    plant = load_plant("pressure-sewer")
    urgent = [(tag.owner, tag.part) for tag in bind(plant).values() if tag.urgent]
    assert (next(iter(plant.sumps)), "running") in urgent


@pytest.mark.parametrize("name", ["Heartbeat", "Step", "Permit", "Clock"])
def test_a_sensor_named_like_one_of_the_plc_s_own_tags_needs_a_tag(name):
    sensor = {"measures": "reactor.S_NH", "unit": "mg/L"}

    def tags(sensor):
        return bind(load_plant(SBR, overrides={f"sensors.{name}": sensor, "opcua.clock_tag": "Clock"}))

    with pytest.raises(InputError, match=f"sensors.{name}: its tag would be {name}.*Give it a tag"):
        tags(sensor)
    assert tags(sensor | {"tag": "AT101"})[name].address == "AT101"


def test_a_plant_with_no_sbr_may_name_a_sensor_step():
    basin = load_plant("boulder-basin")
    sensor = {"measures": basin.file.sensors["nh4"].measures.text, "unit": "mg/L"}
    assert bind(load_plant("boulder-basin", overrides={"sensors.Step": sensor}))["Step"].address == "Step"
