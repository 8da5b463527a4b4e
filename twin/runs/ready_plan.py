"""A plan that has yet to begin, as a future has to carry it out."""

from collections.abc import Mapping
from dataclasses import dataclass

from twin.control.planning import EXPIRES
from twin.loop import Loop

MARGIN = 1e-7  # days, so that rounding cannot carry a plan into the next period's first tick


@dataclass(frozen=True)
class ReadyPlan:
    """It holds for one `cycle` of an SBR, or with None between two times on the model's clock."""

    values: Mapping[str, float]
    cycle: int | None
    begins: float
    expires: float

    def impose(self, loop: Loop, time: float) -> None:
        """Call before each tick. A what-if's other strategy may have no use for the plan."""
        control = loop.control
        sbr = loop.compiled.plant.sbr
        rows = {f"plan.{name}": value for name, value in self.values.items()}
        if not all(row in control for row in rows):
            return
        if sbr and self.cycle is not None:
            cycle = loop.model[f"{sbr[0]}.cycle"]
            due = cycle == self.cycle
            control[EXPIRES][due] = 1e300
            control[EXPIRES][cycle > self.cycle] = -1e300
            for row, value in rows.items():
                control[row][due] = value
        elif time >= self.begins - MARGIN:
            for row, value in (rows | {EXPIRES: self.expires - MARGIN}).items():
                control[row] = value
