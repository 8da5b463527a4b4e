"""The PLC's side of an on/off actuator, as `deploy/plc/TwinSwitch.st` has it."""

import math
from collections.abc import Callable

import casadi as ca

from controllers.logic import every, first, known
from controllers.switching import ENDLESS, Spans, SwitchTimes, position_of
from twin.files.expressions import Expression, Symbol
from twin.files.schema import expressions
from twin.files.units import parse_unit
from twin.plant.graph import NEVER, Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.plc_logic.actuators import PlcActuator
from twin.plant.plc_logic.timers import SHORTEST
from twin.plant.schema.control import HysteresisBlock, OnOff


def switch_times(value: Callable[[Expression], Symbol], block: OnOff | HysteresisBlock) -> SwitchTimes:
    least = (value(time) if time else 0.0 for time in (block.least_on, block.least_off))
    most = (value(time) if time else ENDLESS for time in (block.most_on, block.most_off))
    return SwitchTimes(Spans(*least), Spans(*most))


def timer_spans(value: Callable[[Expression], Symbol], block: OnOff) -> Spans:
    return Spans(value(block.fallback.on_for), value(block.fallback.off_for))


def check_times(graph: Graph, plant: Plant, block: OnOff | HysteresisBlock) -> None:
    """Each time is fixed by parameters, and a least time is no longer than its most."""
    for time in filter(None, block.times):
        _require_fixed(graph, plant, time)
    for side, least, most in (
        ("on", block.least_on, block.most_on),
        ("off", block.least_off, block.most_off),
    ):
        if least and most:
            _require_order(graph, least, most, most, f"is shorter than least_{side}.")


def _require_fixed(graph: Graph, plant: Plant, time: Expression) -> None:
    for name in sorted(time.names - plant.parameters.keys()):
        raise time.error(f'a switch\'s time may read only parameters, and "{name}" is none.')
    too_short = time.error("must be at least 1 s.")
    graph.checks.append((lambda: graph.value(time) > 0.999 * SHORTEST, too_short))
    graph.require_positive(time)


def _require_order(
    graph: Graph, shorter: Expression, longer: Expression, at: Expression, problem: str
) -> None:
    graph.checks.append((lambda: graph.value(shorter) <= graph.value(longer) + 1e-12, at.error(problem)))


class SwitchActuator(PlcActuator):
    """The PLC's side of a switch: it follows the twin within its times, or else runs its own timer."""

    def __init__(self, graph: Graph, plant: Plant, name: str, block: OnOff) -> None:
        super().__init__(graph, name, block)
        self._block = block
        self._request = graph.held(f"{name}.request", math.nan)
        self._position = graph.held(f"{name}.position", 1)
        graph.tally(f"{name}.stood", lambda: 1)
        graph.describe(f"{name}.stood", f"{graph.label(name)}, time since it moved", parse_unit("min"))
        graph.define(f"{name}.since", lambda: graph["clock.t"] - self.own("stood"))
        graph.held(f"{name}.told_at", -NEVER)  # when a model that follows is to take the followed position
        graph.define(f"{name}.active", lambda: self._position, block.unit)
        graph.define(f"{name}.measured", lambda: graph[name] if block.tags.measured else math.nan)
        graph.define(name, self._runs, block.unit, shown=True)
        for part, words in (("active", "in the PLC"), ("request", "request"), ("measured", "running")):
            graph.describe(f"{name}.{part}", f"{graph.label(name)}, {words}")
            graph.describe_as_on_off(f"{name}.{part}")
        graph.describe_as_on_off(name)
        graph.switches.append(self._on_move)
        check_times(graph, plant, block)
        self._check_timer(plant)

    def _check_timer(self, plant: Plant) -> None:
        graph = self.graph
        block = self._block
        for time in expressions(block.fallback):
            _require_fixed(graph, plant, time)
        for side, least, time, most in (
            ("on", block.least_on, block.fallback.on_for, block.most_on),
            ("off", block.least_off, block.fallback.off_for, block.most_off),
        ):
            _require_order(graph, least, time, time, f"is shorter than least_{side}.")
            if most:
                _require_order(graph, time, most, time, f"is longer than most_{side}.")

    def _runs(self) -> Symbol:
        return ca.if_else(known(self.followed), 1, self.works()) * self._position

    def _on_move(self) -> Switch:
        """A model that follows moves with the plant, so a forecast knows how long the switch has stood."""
        position = self._position
        times = switch_times(self.graph.value, self._block)
        obeys = every(self.is_remote(), known(self._request))
        lasts = first(
            (every(obeys, position_of(self._request) == position), times.most.of(position)),
            (obeys, times.least.of(position)),
            otherwise=timer_spans(self.graph.value, self._block).of(position),
        )
        own_wait = ca.fmin(lasts - self.own("stood"), NEVER)
        told = wait_for(position_of(self.followed) != position, self.own("told_at") - self.graph["clock.t"])
        wait = ca.if_else(known(self.followed), told, own_wait)
        return Switch(wait, {f"{self.name}.position": 1 - position, f"{self.name}.stood": 0})
