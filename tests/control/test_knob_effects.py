"""Only a parameter that bears on what the twin writes is a set point."""

import pytest

from twin import load_plant
from twin.control.knob_effects import KnobEffect, knob_effects

SBR = "sludge-liquor-sbr"


@pytest.mark.parametrize(
    ("plant", "scenarios", "name", "effect"),
    [
        (SBR, [], "nox_target", KnobEffect("set point", ("ethanol",))),
        (SBR, [], "max_dose_cod", KnobEffect("set point", ("ethanol",))),
        (SBR, [], "do_setpoint", KnobEffect("in the PLC")),
        (SBR, [], "pace", KnobEffect("set point", ("ethanol",))),
        (SBR, [], "ethanol_price", KnobEffect("in the twin")),
        (SBR, ["fixed-dose"], "nox_target", KnobEffect("in the twin")),
        (SBR, ["scheduled"], "ethanol_price", KnobEffect("set point", ("ethanol",))),
        (SBR, ["scheduled-do"], "do_setpoint", KnobEffect("set point", ("do_target",))),
        ("bsm1", [], "do_setpoint", KnobEffect("set point", ("DO",))),
        ("pressure-sewer", [], "mean_inflow", KnobEffect("set point", ("nitrate",))),
        ("pressure-sewer", [], "fallback_dose", KnobEffect("in the PLC")),
        ("pressure-sewer", [], "start_volume", KnobEffect("in the PLC")),
    ],
)
def test_a_parameter_reaches_what_reads_it(plant, scenarios, name, effect):
    assert knob_effects(load_plant(plant, scenarios))[name] == effect
