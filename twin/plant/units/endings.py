"""The PLC's decision to end a phase on a condition. It sees the readings that the twin sees, lies and all."""

import math
from functools import partial

import casadi as ca

from controllers.logic import every, known, no
from controllers.phases import PhaseTimes, phase_end
from twin.files.expressions import Evaluator, Symbol
from twin.files.schema import names_reached
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.probes import doubt_row, plc_reading_row
from twin.plant.rows import GIVEN
from twin.plant.schema.units import Phase, Sbr


def look_row(reactor: str) -> str:
    """The row that is set when the PLC has new readings."""
    return f"{reactor}:looks"


class PhaseEndings:
    """Judges the condition of the running phase on each new reading, and keeps the time at which it ends.

    Until the PLC has looked, and so in a model that gets no readings, a phase has its fixed time.
    """

    def __init__(self, graph: Graph, plant: Plant, name: str, block: Sbr) -> None:
        self._graph = graph
        self._plant = plant
        self._name = name
        self._block = block
        self._looks = graph.held(look_row(name), 0.0, GIVEN)
        self._met_since = graph.held(f"{name}.met_since", math.nan)
        self._ends_at = graph.held(f"{name}.ends_at", math.nan)
        for key, phase in block.phases.items():
            if phase.ends:
                self._check(phase)
                lasted = f"{name}.phase.{key}.lasted"
                graph.held(lasted, partial(graph.value, phase.duration))
        graph.switches.append(self._on_look)

    def end_of(self, phase: Phase) -> Symbol:
        """The time into this phase at which it ends, while it is the one that runs."""
        fixed = self._graph.value(phase.duration)
        if not phase.ends:
            return fixed
        return ca.if_else(known(self._ends_at), ca.fmin(self._ends_at, self._times(phase).latest), fixed)

    def on_leaving(self) -> dict[str, Symbol]:
        """The rows that jump when another phase is entered."""
        graph = self._graph
        name = self._name
        updates = {f"{name}.met_since": math.nan, f"{name}.ends_at": math.nan}
        for place, (key, phase) in enumerate(self._block.phases.items()):
            if phase.ends:
                row = f"{name}.phase.{key}.lasted"
                updates[row] = ca.if_else(graph[f"{name}.phase"] == place, self._phase_time, graph[row])
        return updates

    @property
    def _phase_time(self) -> Symbol:
        return self._graph[f"{self._name}.phase_time"]

    def _times(self, phase: Phase) -> PhaseTimes:
        ends = phase.ends
        assert ends
        formulas = ends.earliest, phase.duration, ends.latest or phase.duration, ends.held_for
        return PhaseTimes(*map(self._graph.value, formulas))

    def _check(self, phase: Phase) -> None:
        graph = self._graph
        ends = phase.ends
        assert ends
        if phase.fill or phase.draw:
            raise phase.error("ends", "a phase that fills or draws moves its volume in a fixed time.")
        read = names_reached(ends.when, self._plant.file.signals)
        for name in sorted(read & self._plant.file.controllers.keys()):
            raise ends.error(
                "when", f'the PLC cannot read the controller "{name}". Request it as a set point.'
            )
        graph.require_positive(ends.earliest)
        graph.require_positive(ends.held_for, or_zero=True)
        times = partial(self._times, phase)
        too_late = ends.error("earliest", 'lies after the phase\'s "duration", which is its fixed time.')
        too_soon = ends.error("latest", 'lies before the phase\'s "duration", which is its fixed time.')
        graph.checks.append((lambda: times().earliest <= times().fixed + 1e-12, too_late))
        graph.checks.append((lambda: times().fixed <= times().latest + 1e-12, too_soon))

    def _lookup(self, name: str) -> Symbol:
        """A reading has no value while its status is bad, or while the twin says that it is in doubt."""
        graph = self._graph
        file = self._plant.file
        if name in file.sensors:
            is_doubted = (
                every(graph["permit"], graph[doubt_row(name)] == 1) if file.sensors[name].doubt_tag else 0
            )
            return ca.if_else(is_doubted, math.nan, graph[plc_reading_row(name)])
        signal = file.signals.get(name)
        if signal and names_reached(signal, file.signals) & file.sensors.keys():
            graph[name]  # refuses a loop among the signals
            return graph.value(signal.value, signal.unit, Evaluator(self._lookup, propagate_unknown=True))
        return graph[name]

    def _on_look(self) -> Switch:
        graph = self._graph
        name = self._name
        met_since = self._met_since
        ends_at = self._ends_at
        for key, phase in self._block.phases.items():
            if phase.ends:
                is_met = graph.value(phase.ends.when, None, Evaluator(self._lookup, propagate_unknown=True))
                since, end = phase_end(is_met, self._met_since, self._phase_time, self._times(phase))
                rests = no(graph[f"{name}.phase.{key}"])
                met_since = ca.if_else(rests, met_since, since)
                ends_at = ca.if_else(rests, ends_at, end)
        updates = {look_row(name): 0, f"{name}.met_since": met_since, f"{name}.ends_at": ends_at}
        return Switch(wait_for(self._looks), updates)
