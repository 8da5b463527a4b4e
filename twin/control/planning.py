"""How a plan reaches the controllers: as held rows, which lapse by themselves at its expiry."""

import math
from collections.abc import Callable
from dataclasses import replace

import casadi as ca

from controllers.logic import UNKNOWN, every, first, no
from twin.control.objective import check_scheduler
from twin.control.requests import Wiring
from twin.files.expressions import Expression, Symbol
from twin.files.schema import expressions, names_read
from twin.files.units import Unit
from twin.plant.graph import Graph
from twin.plant.loading import Plant

PLANNED = "planned"  # in a controller, whether a plan is in force
EXPIRES = "plan.expires"
REQUIRED = "plan.required"  # with no plan in force, the PLC's own values apply and not the ordinary law


def steered(plant: Plant) -> list[str]:
    """The actuators whose request a plan can change."""
    file = plant.file
    names = {PLANNED, *(plant.file.scheduler.vary if plant.file.scheduler else ())}
    blocks = file.controllers | file.signals
    while new := {name for name, block in blocks.items() if names_read(block) & names} - names:
        names |= new
    return [name for name, block in file.actuators.items() if names_read(block.request) & names]


class Planning:
    """`names` are those that a controller reads from the plan."""

    def __init__(self, plant: Plant, graph: Graph, from_model: Callable[[str], Symbol]) -> None:
        self._plant = plant
        self._block = plant.file.scheduler
        self.names: dict[str, Symbol] = {PLANNED: ca.SX(0)}
        self.withheld: dict[str, Symbol] = {}  # by actuator
        if not self._block:
            return
        check_scheduler(plant, self._block)
        self.names[PLANNED] = valid = from_model("clock.t") < graph.held(EXPIRES, -1e300)
        for name in self._block.vary:
            self.names[name] = ca.if_else(valid, graph.held(f"plan.{name}", math.nan), from_model(name))
        self.withheld = dict.fromkeys(steered(plant), every(graph.held(REQUIRED), no(valid)))

    def wire(self, wiring: Wiring, name: str) -> Wiring:
        """A request that is withheld has no value, so the guard leaves the actuator to the PLC's own."""
        if name not in self.withheld:
            return wiring
        requested = expressions(self._plant.file.actuators[name].request)

        def value(formula: Expression | None, unit: Unit | None = None, default: float = UNKNOWN) -> Symbol:
            own = wiring.value(formula, unit, default)
            return first((self.withheld[name], UNKNOWN), otherwise=own) if formula in requested else own

        return replace(wiring, value=value)

    def outputs(self, value: Callable[..., Symbol]) -> dict[str, Symbol]:
        """What the scheduler judges besides KPIs."""
        if not self._block:
            return {}
        limits = self._block.limits.items()
        own = {name: value(limit.value, limit.unit) for name, limit in limits if limit.value}
        return own | {"terminal cost": value(self._block.terminal_cost)}
