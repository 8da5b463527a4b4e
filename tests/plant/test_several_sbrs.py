"""A plant with several SBRs, each with its own cycle, doses, controllers, KPIs and tags."""

import pytest

from tests.needs import ROOT
from twin import load_plant, simulate
from twin.files.errors import InputError
from twin.live.alarms.conditions import AlarmConditions
from twin.plc.tags import bind
from twin.report.lines import check_lines
from twin.world.compiled_plant import compile_plant

PLANT = ROOT / "tests" / "small_plants" / "two_sbrs.yaml"
PAIR = "report.lines.compare.aerated"
PLANS = {"at": "a.draw", "vary": {"wanted": [1, 5]}, "minimize": "b_carbon", "horizon": "3 h"}


def test_each_sbr_has_its_own_cycle_dose_and_kpis():
    result = simulate(PLANT, "10h")
    assert (result.final["a.cycle"], result.final["b.cycle"]) == (4, 6)
    assert [result.kpis[name] for name in ("a_carbon", "b_carbon", "b_aerated")] == pytest.approx([3, 5, 50])


def test_each_sbr_has_its_own_tags():
    tags = bind(load_plant(PLANT)).values()
    addresses = [tag.address for tag in tags if not tag.owner and tag.part in ("step", "cycle")]
    assert addresses == ["a.Step", "a.Cycle", "b.Step", "b.Cycle"]


@pytest.mark.parametrize(
    ("overrides", "told"),
    [
        ({"controllers.b_dose.at": "fill"}, 'Write "a.fill" or "b.fill"'),
        ({"controllers.b_dose.at": "c.fill"}, 'there is no SBR "c"'),
        ({"controllers.b_dose.at": "b.anoxic"}, 'there is no phase "anoxic"'),
        ({"actuators.b_pump.phases": ["b.fill", "a.fill"]}, "a dose belongs to one SBR"),
        ({"kpis.a_left.of": None}, '"of: a" or "of: b"'),
        ({"kpis.a_left.of": "c"}, 'there is no SBR "c"'),
        ({"kpis.a_left.over": "day"}, "belongs to a KPI with"),
        ({"units.b.cycle_tag": "a.Cycle"}, "Each SBR needs its own"),
        ({"units.b.cycle_tag": None}, "units.b.*is missing"),
        ({"alarms.high": {"signal": "nh4", "above": 3, "during": "draw", "advice": "Look."}}, "several SBRs"),
        ({"scheduler": PLANS}, "A scheduler plans one SBR"),
        ({f"{PAIR}.test": "a_left"}, "the same unit"),
        ({f"{PAIR}.test": "nh4"}, "nh4 is a sensor, and b_aerated is a KPI"),
        ({f"{PAIR}.test": "a_aerate"}, 'Did you mean "a_aerated"'),
    ],
)
def test_a_slip_is_refused_with_its_cause(overrides, told):
    def check():
        compiled = compile_plant(load_plant(PLANT, overrides=overrides))
        bind(compiled.plant)
        AlarmConditions(compiled)
        check_lines(compiled)

    with pytest.raises(InputError, match=told):
        check()
