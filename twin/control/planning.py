"""How a plan reaches the controllers: as held rows, which lapse by themselves at its expiry."""

import math
from dataclasses import replace

import casadi as ca

from controllers.logic import UNKNOWN, every, first, no
from twin.control.objective import check_scheduler
from twin.control.wiring import Wiring, input_row
from twin.files.expressions import Expression, Symbol
from twin.files.schema import expressions, names_read
from twin.files.units import Unit
from twin.plant.loading import Plant

PLANNED = "planned"  # in a controller, whether a plan is in force
EXPIRES = "scheduler:expires"  # on the model's clock
REQUIRED = "scheduler:required"  # with no plan in force, the PLC's own values apply and not the ordinary law
TERMINAL = "terminal cost"  # among the outputs that the scheduler judges
FOR_EVER = 1e300  # as a time of expiry
LAPSED = -1e300


def plan_names(plant: Plant) -> set[str]:
    """The names by which a formula reads a plan."""
    return {PLANNED, *(plant.file.scheduler.vary if plant.file.scheduler else ())}


def steered(plant: Plant) -> list[str]:
    """The actuators whose request a plan can change."""
    file = plant.file
    names = plan_names(plant)
    blocks = file.controllers | file.signals
    while new := {name for name, block in blocks.items() if names_read(block) & names} - names:
        names |= new
    return [name for name, block in file.actuators.items() if names_read(block.request) & names]


def planned_steps(plant: Plant) -> list[str]:
    """The controllers whose value reads the plan itself."""
    names = plan_names(plant)
    return [name for name, block in plant.file.controllers.items() if names_read(block.value) & names]


class Planning:
    """The plan's part in a tick's decision. `names` are those that a controller reads from the plan."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._plant = wiring.plant
        self._block = wiring.plant.file.scheduler
        self.names: dict[str, Symbol] = {PLANNED: ca.SX(0)}
        self.withheld: dict[str, Symbol] = {}  # by actuator
        if not self._block:
            return
        check_scheduler(self._plant, self._block)
        graph = wiring.graph
        in_force = wiring.from_model("clock.t") < graph.held(EXPIRES, LAPSED)
        self.names[PLANNED] = in_force
        for name in self._block.vary:
            planned = graph.held(input_row("plan", name), math.nan)
            self.names[name] = ca.if_else(in_force, planned, wiring.from_model(name))
        self.withheld = dict.fromkeys(steered(self._plant), every(graph.held(REQUIRED), no(in_force)))

    def wiring_for(self, name: str) -> Wiring:
        """For one actuator. A withheld request has no value, so the guard falls back to the PLC's own."""
        wiring = self._wiring
        if name not in self.withheld:
            return wiring
        requested = expressions(self._plant.file.actuators[name].request)

        def value(formula: Expression | None, unit: Unit | None = None, default: float = UNKNOWN) -> Symbol:
            own = wiring.value(formula, unit, default)
            return first((self.withheld[name], UNKNOWN), otherwise=own) if formula in requested else own

        return replace(wiring, value=value)

    def outputs(self) -> dict[str, Symbol]:
        """What the scheduler judges besides KPIs."""
        if not self._block:
            return {}
        value = self._wiring.value
        limits = self._block.limits.items()
        own = {name: value(limit.value, limit.unit) for name, limit in limits if limit.value}
        return own | {TERMINAL: value(self._block.terminal_cost)}
