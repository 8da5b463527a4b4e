"""Actuators, with the PLC's side of the handshake. A model that follows a plant takes what it reports."""

import math
from collections.abc import Callable
from functools import partial

import casadi as ca

from controllers.logic import every, known
from twin.files.expressions import Expression, Symbol
from twin.files.units import Unit, parse_unit, times
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.rows import AMOUNT
from twin.plant.schema.control import AnyActuator, Dose, OnOff, Setpoint
from twin.plant.units.dose_clock import add_dose_clock, clock_name

DOSE_PLAN = ("amount", "start", "duration")


def reported(name: str, block: AnyActuator) -> list[str]:
    """What the twin learns of an actuator on each tick."""
    own = ("delivered", "ack") if isinstance(block, Dose) else ("active", "measured")
    moved = ["since"] if isinstance(block, OnOff) else []
    return [f"{name}.{part}" for part in ("allowed", "fault", "local", *own, *moved)]


class PlcActuator:
    """What all actuators share in the PLC: limits, faults, and when the twin is obeyed."""

    def __init__(self, graph: Graph, name: str, block: AnyActuator) -> None:
        self.graph = graph
        self.name = name
        self.low, self.high = (partial(graph.value, limit, block.unit) for limit in block.limits)
        for fault, words in (("fault", "fault"), ("local", "local control"), ("empty", "empty tank")):
            graph.drill(f"{name}.{fault}")
            graph.describe(f"{name}.{fault}", f"{graph.label(name)}, {words}")
        self.followed = graph.held(f"{name}.followed", math.nan)
        graph.define(f"{name}.allowed", lambda: every(graph["permit"], block.mode == "control"))
        disorder = block.error("limits", "write the lower limit first.")
        graph.checks.append((lambda: self.low() <= self.high(), disorder))
        if block.daily_limit:
            empty = block.error("daily_limit", "must be more than 0.")
            graph.checks.append((lambda: daily_amount(graph.value, block) > 0, empty))

    def own(self, part: str) -> Symbol:
        return self.graph[f"{self.name}.{part}"]

    def is_remote(self) -> Symbol:
        return every(self.own("allowed"), self.graph["role.twin_alive"], self.own("local") == 0)

    def works(self) -> Symbol:
        return every(self.own("fault") == 0, self.own("empty") == 0)

    def limited(self, value: Symbol) -> Symbol:
        return ca.fmin(ca.fmax(value, self.low()), self.high())


class SetpointActuator(PlcActuator):
    """The PLC's side of a set point: it follows the twin's request, or else its own fallback."""

    def __init__(self, graph: Graph, name: str, block: Setpoint) -> None:
        super().__init__(graph, name, block)
        self._block = block
        self._request = graph.held(f"{name}.request", math.nan, AMOUNT)
        graph.define(f"{name}.active", self._active, block.unit)
        for part, words in (("active", "set point in force"), ("request", "request"), ("measured", "meter")):
            graph.describe(f"{name}.{part}", f"{graph.label(name)}, {words}", block.unit)
        graph.define(f"{name}.measured", lambda: graph[name] if block.tags.measured else math.nan)
        if block.lag:
            graph.state(f"{name}.lagged", self._target, self._approach)
        graph.define(name, partial(self.own, "lagged") if block.lag else self._target, block.unit, shown=True)
        outside = block.error("fallback", "lies outside the limits.")
        graph.checks.append((lambda: self.limited(self._fallback()) == self._fallback(), outside))
        for key in ("max_change", "resolution"):
            if formula := getattr(block, key):
                step = partial(difference, graph.value, formula, block.unit)
                graph.checks.append((partial(_is_positive, step), block.error(key, "must be more than 0.")))
        if block.minimum:
            unfit = block.error(
                "minimum", "a pulsed pump needs a lower limit of 0, and a minimum within its limits."
            )
            least = partial(graph.value, block.minimum, block.unit)
            graph.checks.append((lambda: every(self.low() == 0, self.limited(least()) == least()), unfit))

    def _fallback(self) -> Symbol:
        return self.graph.value(self._block.fallback, self._block.unit)

    def _active(self) -> Symbol:
        obeys = every(self.is_remote(), known(self._request))
        return ca.if_else(obeys, self.limited(self._request), self._fallback())

    def _target(self) -> Symbol:
        return ca.if_else(known(self.followed), self.followed, self.works() * self.own("active"))

    def _approach(self) -> Symbol:
        rate = (self._target() - self.own("lagged")) / self._block.lag
        most = max_rate(self.graph.value, self._block)
        return ca.fmin(ca.fmax(rate, -most), most) if self._block.max_change else rate


def _is_positive(make: Callable[[], Symbol]) -> Symbol:
    return make() > 0


def max_rate(value: Callable[..., Symbol], block: Setpoint) -> Symbol:
    return difference(value, block.max_change, block.unit) / block.per if block.max_change else 1e300


def difference(value: Callable[..., Symbol], formula: Expression, unit: Unit) -> Symbol:
    """A step in a unit whose zero may be shifted, as a temperature's is."""
    return value(formula, unit) - (0 if formula.number is None else (formula.unit or unit).offset)


def daily_amount(value: Callable[..., Symbol], block: AnyActuator) -> Symbol:
    """A setpoint is a rate, so its limit may be an amount ("150 kg") or a mean over the day."""
    assert block.daily_limit
    return value(block.daily_limit, block.unit)


class DoseActuator(PlcActuator):
    """The PLC's side of a batch dose.

    The PLC latches one dose a cycle and ends it by itself.

    If the twin falls silent, the recipe takes over, and what was pumped counts against it.
    """

    def __init__(self, graph: Graph, plant: Plant, name: str, block: Dose) -> None:
        super().__init__(graph, name, block)
        self._block = block
        self._phases = plant.dose_phases(block)
        self._cycle_key = self._phases.reactor.cycle_key
        self._clock_rows = add_dose_clock(graph, name, self._phases)
        for part in (*DOSE_PLAN, "cycle"):
            graph.held(f"{name}.{part}", math.nan)
        for part in ("owned", "pumping", "done", *(f"latched.{part}" for part in DOSE_PLAN)):
            graph.held(f"{name}.{part}")
        graph.held(f"{name}.ack", -1)
        graph.held(f"{name}.counting", partial(graph.__getitem__, self._cycle_key))
        graph.tally(f"{name}.pumped", self._commanded)
        graph.tally(f"{name}.delivered", partial(self.own, "flow"))
        graph.define(f"{name}.flow", lambda: self.works() * self._commanded())
        graph.define(name, partial(self.own, "delivered"), block.unit, shown=True)
        graph.describe(f"{name}.flow", f"{graph.label(name)}, pump flow", times(block.unit, "1/d"))
        for part, words in (("delivered", "given in this cycle"), ("amount", "request")):
            graph.describe(f"{name}.{part}", f"{graph.label(name)}, {words}", block.unit)
        for part in ("start", "duration"):
            graph.describe(f"{name}.{part}", f"{graph.label(name)}, {part}", parse_unit("h"))
        for formula in (block.max_flow, block.recipe.duration):
            graph.require_positive(formula)
        if block.meter_tolerance:
            graph.require_positive(block.meter_tolerance, or_zero=True)
        graph.switches.append(self._on_cycle)
        if block.tags.abort:
            if not block.request:
                raise block.tags.error("abort", "the twin writes only to a dose that has a request.")
            graph.held(f"{name}.abort", math.nan)
            graph.held(f"{name}.aborted", -1)  # the last cycle whose dosing was ended
            graph.switches.append(self._on_abort)
        graph.switches += [self._on_request, self._on_silence, self._on_start, self._on_end]

    def _plan(self, part: str) -> Symbol:
        recipe = self.graph.value(getattr(self._block.recipe, part), self._block.unit)
        return ca.if_else(self.own("owned"), self.own(f"latched.{part}"), recipe)

    def _pump_flow(self) -> Symbol:
        flow = self._plan("amount") / ca.fmax(self._plan("duration"), 1e-9)
        return ca.fmin(flow, self.graph.value(self._block.max_flow))

    def _may_run(self) -> Symbol:
        reactor = self._phases.reactor.name
        in_phase = sum(self.graph[f"{reactor}.phase.{phase}"] for phase in self._phases.names)
        return every(in_phase, self.graph["role.follows"] == 0)

    def _commanded(self) -> Symbol:
        own = every(self.own("pumping"), self._may_run()) * self._pump_flow()
        return ca.if_else(known(self.followed), self.followed, own)

    def _switch(self, wait: Symbol, updates: dict[str, Symbol]) -> Switch:
        return Switch(wait, {f"{self.name}.{part}": value for part, value in updates.items()})

    def _on_cycle(self) -> Switch:
        cycle = self.graph[self._cycle_key]
        cleared = dict.fromkeys(("owned", "pumping", "done", "pumped", "delivered"), 0)
        switch = self._switch(wait_for(self.own("counting") != cycle), cleared | {"counting": cycle})
        return Switch(switch.wait, switch.updates | dict.fromkeys(self._clock_rows, 0))

    def _on_abort(self) -> Switch:
        """The cycle counts as acknowledged and done, so no later plan or recipe starts the pump."""
        cycle = self.graph[self._cycle_key]
        fresh = every(self.own("abort") == cycle, self.own("aborted") != cycle, self.is_remote())
        return self._switch(wait_for(fresh), {"aborted": cycle, "ack": cycle, "pumping": 0, "done": 1})

    def _on_request(self) -> Switch:
        own = self.own
        cycle = self.graph[self._cycle_key]
        fresh = every(own("cycle") == cycle, own("ack") != cycle, own("pumped") <= 0, self.is_remote())
        sound = every(*(known(own(part)) for part in DOSE_PLAN))
        plan = {"amount": self.limited(own("amount")), "start": own("start"), "duration": own("duration")}
        latched = {f"latched.{part}": value for part, value in plan.items()}
        reset = {"ack": cycle, "owned": 1, "pumping": 0, "done": 0}
        return self._switch(wait_for(every(fresh, sound)), latched | reset)

    def _on_silence(self) -> Switch:
        return self._switch(wait_for(every(self.own("owned"), self.is_remote() == 0)), {"owned": 0})

    def _on_start(self) -> Switch:
        idle = every(self._may_run(), self.own("pumping") == 0, self.own("done") == 0)
        wait = self._plan("start") - self.graph[clock_name(self.name, self._phases)]
        return self._switch(wait_for(idle, wait), {"pumping": 1})

    def _on_end(self) -> Switch:
        left = (self._plan("amount") - self.own("pumped")) / ca.fmax(self._pump_flow(), 1e-30)
        running = every(self.own("pumping"), self._may_run())
        return self._switch(wait_for(running, left), {"pumping": 0, "done": 1})
