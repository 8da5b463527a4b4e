"""A plant's controllers, as one graph from what a tick has seen to what it would write."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import casadi as ca

from controllers.laws import BlockInputs, BlockMemory, OutputSource, PiTerms, pi_step, smooth, value_step
from controllers.logic import UNKNOWN, every, first, known, no, some
from controllers.phases import Position, entered, remember, skipped
from twin.control.learning import learn
from twin.control.planning import Planning
from twin.control.requests import DoseRequest, Request, SetpointRequest, Wiring
from twin.files.expressions import Evaluator, Expression, Symbol, UnknownNameError
from twin.files.schema import names_read
from twin.files.units import Unit
from twin.plant.equations import plc_names
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.control import Controller, Dose
from twin.plant.units.sequence import REPORTED_CYCLE, REPORTED_PHASE, REPORTED_SINCE, phase_index

LATE_ENTRY = 3  # ticks; a phase first seen later than this counts as missed


@dataclass
class Decisions:
    graph: Graph
    inputs: list[str] = field(default_factory=list)  # the model's names that are read, held as `model.NAME`
    memory: dict[str, Symbol] = field(default_factory=dict)  # row → its value for the next tick
    controllers: dict[str, BlockMemory] = field(default_factory=dict)
    requests: dict[str, Request] = field(default_factory=dict)
    plan: dict[str, Symbol] = field(default_factory=dict)  # what the scheduler judges besides KPIs


def decide(plant: Plant, model: Graph) -> Decisions:
    return _Builder(plant, model).decisions


class _Builder:
    def __init__(self, plant: Plant, model: Graph) -> None:
        self._plant = plant
        self._file = plant.file
        self._model = model
        self._graph = graph = Graph(units=model.units)
        self.decisions = Decisions(graph)
        self._evaluate = Evaluator(self._lookup, propagate_unknown=True)
        self._before: dict[str, BlockMemory] = {}
        for group, names in (("reading", plant.sensors), ("held", plant.sensors), ("plc", plc_names(plant))):
            for name in names:
                graph.held(f"{group}.{name}")
        graph.held("dt", plant.file.tick)
        graph.held("interrupted")
        wiring = Wiring(plant, graph, self._value, self._from_model, self._keep)
        self._planning = planning = Planning(plant, graph, self._from_model)
        self._learned: dict[str, Symbol] = {}
        for name, pattern in self._file.patterns.items():
            self._learned |= learn(wiring, name, pattern) if pattern.learns_from else {}
        requests = {
            name: DoseRequest(planning.wire(wiring, name), name, block)
            if isinstance(block, Dose)
            else SetpointRequest(planning.wire(wiring, name), name, block)
            for name, block in self._file.actuators.items()
            if block.request
        }
        self.decisions.requests = dict(requests)
        for name, withheld in planning.withheld.items():
            requests[name].learning = every(requests[name].learning, no(withheld))
        self._track_position()
        for name, block in self._file.controllers.items():
            self._recall(name, block)
        for name, block in self._file.controllers.items():
            self.decisions.controllers[name] = now = self._step(name, block)
            self._keep(f"{name}.output", now.output)
            self._keep(f"{name}.source", now.source)
            if block.pi:
                self._keep(f"{name}.integral", now.integral)
        for request in requests.values():
            request.decide()
        self.decisions.plan = planning.outputs(self._value)

    def _keep(self, row: str, value: Symbol) -> None:
        self.decisions.memory[row] = value

    def _from_model(self, name: str) -> Symbol:
        if name not in self._model:
            raise UnknownNameError(self._model.explain_unknown(name))
        if name not in self.decisions.inputs:
            self.decisions.inputs.append(name)
            self._graph.held(f"model.{name}")
        return self._graph[f"model.{name}"]

    def _lookup(self, name: str) -> Symbol:
        """A controller's own name, or a later one's, gives the value of the tick before."""
        if name in self._file.controllers:
            return (self.decisions.controllers.get(name) or self._before[name]).output
        if name in self._file.sensors:
            return self._graph[f"reading.{name}"]
        if name == "dt":
            return self._graph["dt"]
        if name in self._planning.names:
            return self._planning.names[name]
        if name in self._learned:
            return self._learned[name]
        if name in self._file.signals and self._reach({name}) & {*self._file.sensors, *self._learned}:
            self._model[name]  # refuses a loop among the signals
            return self._value(self._file.signals[name].value, self._file.signals[name].unit)
        return self._from_model(name)

    def _value(
        self, formula: Expression | None, unit: Unit | None = None, default: float = UNKNOWN
    ) -> Symbol:
        return self._graph.value(formula, unit, self._evaluate) if formula else ca.SX(default)

    def _reach(self, names: set[str]) -> set[str]:
        """The names, and all that they read through controllers and signals."""
        blocks = self._file.controllers | self._file.signals
        reached = set(names)
        while new := names_read([blocks[name] for name in reached & blocks.keys()]) - reached:
            reached |= new
        return reached

    def _track_position(self) -> None:
        if self._plant.sbr:
            graph = self._graph
            self._now = Position(graph[f"plc.{REPORTED_PHASE}"], graph[f"plc.{REPORTED_CYCLE}"])
            self._seen = Position(graph.held("seen.phase", math.nan), graph.held("seen.cycle", math.nan))
            after = remember(self._now, self._seen)
            self._keep("seen.phase", after.phase)
            self._keep("seen.cycle", after.cycle)

    def _recall(self, name: str, block: Controller) -> None:
        graph = self._graph
        given = block.pi.integral if block.pi else None
        output = graph.held(f"{name}.output", math.nan)
        source = graph.held(f"{name}.source", float(OutputSource.LAW if given else OutputSource.NONE))
        integral = graph.held(f"{name}.integral", math.nan) if block.pi else ca.SX(0)
        self._before[name] = BlockMemory(output, source, integral)
        if block.initial:
            begun = graph.held(f"{name}.begun")
            start = first((begun, output), otherwise=self._value(block.initial, block.unit))
            self._before[name] = BlockMemory(start, source)
            self._keep(f"{name}.begun", some(begun, known(start)))
        elif block.pi:
            start = first((known(integral), integral), otherwise=self._value(given, block.unit, 0))
            self._before[name] = BlockMemory(output, source, start)

    def _step(self, name: str, block: Controller) -> BlockMemory:
        value = self._value
        unit = block.unit
        low, high = (value(limit, unit) for limit in block.limits) if block.limits else (-1e300, 1e300)
        driven = [
            request
            for key, request in self.decisions.requests.items()
            if name in self._reach(names_read(self._file.actuators[key].request))
        ]
        reached = self._reach({name})
        held = [self._graph[f"held.{sensor}"] for sensor in self._file.sensors if sensor in reached]
        learning = every(no(some(*held)), *(request.learning for request in driven))
        inputs = BlockInputs(
            value(block.when, default=1),
            value(block.otherwise, unit),
            value(block.fallback, unit),
            low,
            high,
            learning,
        )
        return self._pi(name, block, inputs) if block.pi else self._value_block(name, block, inputs)

    def _pi(self, name: str, block: Controller, inputs: BlockInputs) -> BlockMemory:
        assert block.pi
        value = self._value
        before = self._before[name]
        self._model.require_positive(block.pi.Ti)
        proportional = value(block.pi.gain) * value(block.pi.deviation)
        share = self._graph["dt"] / value(block.pi.Ti)
        law = PiTerms(proportional, share, value(block.pi.bias, block.unit, 0), bool(block.pi.bias))
        for request in self.decisions.requests.values():
            if isinstance(request, SetpointRequest) and request.controller == name:
                law = replace(
                    law,
                    active=request.standing,
                    following=every(request.following, request.automatic),
                    blocked=request.last.blocked,
                )
                low, high = request.limits()
                inputs = replace(inputs, low=ca.fmax(inputs.low, low), high=ca.fmin(inputs.high, high))
                source = first((request.was_overruled, OutputSource.TRACKING), otherwise=before.source)
                before = replace(before, source=source)
        return pi_step(law, inputs, before)

    def _value_block(self, name: str, block: Controller, inputs: BlockInputs) -> BlockMemory:
        assert block.value
        before = self._before[name]
        is_trim = name in block.value.names
        if is_trim and not block.initial:
            raise block.error("value", 'reads its own last value, so it needs an "initial" one.')
        now = value_step(self._value(block.value, block.unit), inputs, before, is_trim=is_trim)
        if block.smooth:
            self._model.require_positive(block.smooth)
            share = self._graph["dt"] / self._value(block.smooth)
            lagged = inputs.limit(smooth(now.output, before.output, share))
            return replace(now, output=lagged)
        if not block.at:
            return now
        phase = phase_index(self._plant.sbr, block.at, block, "at")
        self._require_a_tick_in(block)
        age = self._from_model("clock.t") - self._graph[f"plc.{REPORTED_SINCE}"]
        enters = entered(phase, self._now, self._seen)
        acts = every(enters, no(age > LATE_ENTRY * self._file.tick))
        missed = every(
            not is_trim, known(self._seen.phase), some(enters, skipped(phase, self._now, self._seen))
        )
        return BlockMemory(
            first((acts, now.output), (missed, UNKNOWN), otherwise=before.output),
            first((acts, now.source), (missed, OutputSource.NONE), otherwise=before.source),
        )

    def _require_a_tick_in(self, block: Controller) -> None:
        assert self._plant.sbr and block.at
        duration = partial(self._model.value, self._plant.sbr[1].phases[block.at].duration)
        problem = block.error(
            "at", "this phase is shorter than the tick, and could pass unseen. Shorten the tick."
        )
        self._model.checks.append((lambda: duration() >= self._file.tick - 1e-12, problem))
