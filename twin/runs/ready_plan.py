"""How a plan's values are put in force, and a plan that has yet to begin, as a forecast carries it out."""

from collections.abc import Mapping
from dataclasses import dataclass

from twin.control.objective import planned_sbr
from twin.control.planning import EXPIRES, FOR_EVER, LAPSED
from twin.control.wiring import input_row
from twin.engine.system import Floats
from twin.loop import Loop
from twin.world.model_state import Mask

MARGIN = 1e-7  # days, so that rounding cannot carry a plan into the next period's first tick


def put_in_force(
    loop: Loop,
    values: Mapping[str, float | Floats],
    until: float | Floats,
    members: Mask | slice = slice(None),
) -> None:
    """The controllers read these values in place of the parameters, until a time on the model's clock."""
    for name, value in values.items():
        loop.control[input_row("plan", name)][members] = value
    loop.control[EXPIRES][members] = until


@dataclass(frozen=True)
class ReadyPlan:
    """A plan that will begin with nobody's help.

    It holds for one `cycle` of an SBR, or with None between two times on the model's clock.
    """

    values: Mapping[str, float]
    cycle: int | None
    begins: float
    expires: float

    def impose(self, loop: Loop, time: float) -> None:
        """Call before each tick. A what-if's other strategy may have no use for the plan."""
        sbr = planned_sbr(loop.compiled.plant)
        if not all(input_row("plan", name) in loop.control for name in self.values):
            return
        if sbr and self.cycle is not None:
            cycle = loop.model[f"{sbr.name}.cycle"]
            put_in_force(loop, self.values, FOR_EVER, cycle == self.cycle)
            put_in_force(loop, {}, LAPSED, cycle > self.cycle)
        elif time >= self.begins - MARGIN:
            put_in_force(loop, self.values, self.expires - MARGIN)
