"""An SBR's phases. They run on their own timer, or follow what a PLC reports."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import casadi as ca

from controllers.logic import every
from twin.files.descriptions import label_of
from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.schema.units import Phase, Sbr

if TYPE_CHECKING:
    from twin.plant.units.endings import PhaseEndings
    from twin.plant.units.reactors import Reactor

# Where a step stands for no phase.
HOLD = -1
ABORT = -2
UNKNOWN = -3

# What a PLC reports of its sequence. The colon keeps these apart from every name in a plant file.
REPORTED_PHASE = "sequence:phase"
REPORTED_CYCLE = "sequence:cycle"
REPORTED_SINCE = "sequence:since"  # when the phase began


def step_table(block: Sbr) -> dict[int, int]:
    """The PLC's step number → a phase's index, HOLD or ABORT. Unless given, steps count from 1; 0 holds."""
    indexes = {name: index for index, name in enumerate(block.phases)} | {"hold": HOLD, "abort": ABORT}
    written = block.steps or dict(enumerate(["hold", *block.phases]))
    keywords = {name: name.lower() for name in written.values() if name.lower() in ("hold", "abort")}
    steps = {step: name if name in indexes else keywords.get(name, name) for step, name in written.items()}
    for step, name in steps.items():
        if name not in indexes:
            raise block.error(("steps", step), f"there is no such phase.{suggest(name, indexes)}")
    for name in block.phases:
        if name not in steps.values() or indexes[name] < 0:
            raise block.error("steps", f'no step stands for the phase "{name}".')
    return {step: indexes[name] for step, name in steps.items()}


class PhaseSequence:
    """An SBR's phase and cycle, with the switches that move them on.

    `NAME.cycle_length` counts a phase that ends on a condition for as long as it last took.
    """

    def __init__(self, graph: Graph, reactor: "Reactor", endings: "PhaseEndings | None") -> None:
        name = reactor.name
        block = reactor.block
        self._graph = graph
        self._name = name
        self._block = block
        self._varying = reactor.varying
        self._endings = endings
        step_table(block)
        self.phase = graph.held(f"{name}.phase")
        self.cycle = graph.held(f"{name}.cycle", 1)
        self._overdue = graph.held(f"{name}.overdue")  # the PLC stays in a phase for longer than planned
        self._draw_flow = graph.held(f"{name}.draw_flow")
        self._next = [graph.held(f"{name}.next.{part}", -1) for part in ("phase", "cycle", "at")]
        graph.drill(f"{name}.hold")
        self._phase_time = graph.tally(f"{name}.phase_time", self.running)
        self._cycle_time = graph.tally(f"{name}.cycle_time", self.running)
        graph.signals += [f"{name}.phase", f"{name}.cycle"]
        for index, (phase, details) in enumerate(block.phases.items()):
            graph.define(f"{name}.phase.{phase}", partial(self._is_in, index))
            graph.define(f"{name}.phase.{phase}.least", partial(self._least, index, details))
            graph.require_positive(details.duration)
            if details.fill:
                graph.require_positive(details.fill, or_zero=True)
        graph.define(f"{name}.cycle_length", self._cycle_length, parse_unit("h"))
        graph.define(f"{name}.longest_cycle", self._longest_cycle)
        graph.define(f"{name}.air", lambda: self.running() * self._select(lambda phase: phase.air))
        graph.define(f"{name}.feed", lambda: self._pumping() * self._select(self._feed), parse_unit("m3/d"))
        graph.define(f"{name}.drawing", lambda: self._pumping() * self._select(lambda phase: phase.draw))
        graph.define(f"{name}.out.flow", lambda: graph[f"{name}.drawing"] * self._draw_flow)
        graph.define(reactor.phase_key, lambda: ca.if_else(self.running(), self.phase, HOLD))
        graph.define(reactor.cycle_key, lambda: self.cycle)
        graph.define(reactor.since_key, lambda: graph["clock.t"] - self._phase_time)
        graph.switches += [self._on_report, self._on_timer, self._on_overdue]
        self._describe()

    def _describe(self) -> None:
        graph = self._graph
        name = self._name
        where = graph.label(name)
        plain = {"phase": "Phase of", "cycle": "Cycle of", "air": "Air on in", "drawing": "Drawing from"}
        for part, words in (
            plain | {"hold": "Hold of", "feed": "Feed to", "cycle_length": "Cycle length of"}
        ).items():
            graph.describe(f"{name}.{part}", f"{words} {where}")
        for part, words in (("cycle_time", "cycle"), ("phase_time", "phase")):
            graph.describe(f"{name}.{part}", f"Time into the {words} of {where}", parse_unit("d"))
        for phase, block in self._block.phases.items():
            graph.describe(f"{name}.phase.{phase}", f"{label_of(phase, block)} phase of {where}")
            if block.ends:
                label = f"{label_of(phase, block)} time of {where}"
                graph.describe(f"{name}.phase.{phase}.lasted", label, parse_unit("d"))

    def running(self) -> Symbol:
        return self._graph[f"{self._name}.hold"] == 0

    def duration(self, phase: Phase) -> Symbol:
        return self._graph.value(phase.duration)

    def _is_in(self, index: int) -> Symbol:
        return every(self.running(), self.phase == index)

    def _pumping(self) -> Symbol:
        return every(self.running(), self._overdue == 0)

    def _cycle_length(self) -> Symbol:
        return sum(
            self._graph[f"{self._name}.phase.{key}.lasted"] if phase.ends else self.duration(phase)
            for key, phase in self._block.phases.items()
        )

    def _longest_cycle(self) -> Symbol:
        return sum(
            self._graph.value((phase.ends and phase.ends.latest) or phase.duration)
            for phase in self._block.phases.values()
        )

    def _least(self, index: int, phase: Phase) -> Symbol:
        """Nothing is known of a duration that is a formula of the water."""
        if phase.ends:
            return self._graph.value(phase.ends.earliest)
        return 0 if index in self._varying else self.duration(phase)

    def _feed(self, phase: Phase) -> Symbol:
        return self._graph.value(phase.fill) / self.duration(phase) if phase.fill else 0

    def _select(self, value: Callable[[Phase], Symbol], index: Symbol = None) -> Symbol:
        index = self.phase if index is None else index
        phases = enumerate(self._block.phases.values())
        return sum(ca.if_else(index == number, value(phase) + 0.0, 0) for number, phase in phases)

    def _enter(self, phase: Symbol, cycle: Symbol) -> dict[str, Symbol]:
        graph = self._graph
        name = self._name
        surplus = ca.fmax(graph[f"{name}.volume"] - graph.value(self._block.minimum_volume), 0)
        return (self._endings.on_leaving() if self._endings else {}) | {
            f"{name}.phase": phase,
            f"{name}.cycle": cycle,
            f"{name}.overdue": 0,
            f"{name}.phase_time": 0,
            f"{name}.cycle_time": ca.if_else(cycle == self.cycle, self._cycle_time, 0),
            f"{name}.draw_flow": surplus / self._select(self.duration, phase),
        }

    def _time_left(self) -> Symbol:
        return self._select(self._endings.end_of if self._endings else self.duration) - self._phase_time

    def _on_timer(self) -> Switch:
        last = self.phase == len(self._block.phases) - 1
        wait = wait_for(every(self.running(), self._graph["role.follows"] == 0), self._time_left())
        return Switch(wait, self._enter(ca.if_else(last, 0, self.phase + 1), self.cycle + last))

    def _on_overdue(self) -> Switch:
        """The feed and the decanter stop when they have moved their volume."""
        wait = wait_for(every(self._pumping(), self._graph["role.follows"]), self._time_left())
        return Switch(wait, {f"{self._name}.overdue": 1})

    def _on_report(self) -> Switch:
        phase, cycle, at = self._next
        wait = wait_for(phase >= 0, at - self._graph["clock.t"])
        return Switch(wait, self._enter(phase, cycle) | {f"{self._name}.next.phase": -1})
