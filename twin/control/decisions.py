"""A plant's controllers, as one graph from what a tick has seen to what it would write."""

import math
from dataclasses import dataclass

import casadi as ca

from controllers.laws import BlockInputs, BlockMemory, OutputSource
from controllers.logic import UNKNOWN, every, first, known, no, some
from controllers.phases import Position, remember
from twin.control.blocks import LAWS, ControllerContext
from twin.control.learning import learn
from twin.control.planning import Planning
from twin.control.reading import behind, reached_from
from twin.control.requests import DoseRequest, Request, SetpointRequest
from twin.control.switch_request import SwitchRequest
from twin.control.wiring import Wiring, input_row
from twin.files.expressions import Evaluator, Expression, Symbol, UnknownNameError
from twin.files.schema import names_read
from twin.files.units import Unit
from twin.plant.equations import plc_names
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.probes import doubt_row
from twin.plant.rows import AMOUNT
from twin.plant.schema.control import AnyActuator, Controller, Dose, OnOff
from twin.plant.units.reactors import Reactor


@dataclass(frozen=True)
class Decisions:
    """The graph of one tick's decision, and the values in it that the tick reads out."""

    graph: Graph
    inputs: list[str]  # the model's names that it reads
    memory: dict[str, Symbol]  # row → its value for the next tick
    controllers: dict[str, BlockMemory]
    requests: dict[str, Request]
    plan: dict[str, Symbol]  # what the scheduler judges besides KPIs
    taught: dict[str, list[str]]  # sensor → the rows of memory that learn from its readings
    doubts: dict[str, Symbol]  # by the key of a sensor's doubt tag


def decide(plant: Plant, model: Graph) -> Decisions:
    return _DecisionBuilder(plant, model).build()


def _open_request(wiring: Wiring, name: str, block: AnyActuator) -> Request:
    if isinstance(block, Dose):
        return DoseRequest(wiring, name, block)
    if isinstance(block, OnOff):
        return SwitchRequest(wiring, name, block)
    return SetpointRequest(wiring, name, block)


class _DecisionBuilder:
    """Wires a decision in its order: patterns learn, controllers act, and the guard checks."""

    def __init__(self, plant: Plant, model: Graph) -> None:
        self._plant = plant
        self._file = plant.file
        self._model = model
        self._graph = Graph(uses=model.uses)
        self._evaluate = Evaluator(self._lookup, propagate_unknown=True)
        self._wiring = Wiring(plant, self._graph, model, self._value, self._from_model)
        self._inputs: list[str] = []
        self._learned: dict[str, Symbol] = {}
        self._requests: dict[str, Request] = {}
        self._before: dict[str, BlockMemory] = {}
        self._now: dict[str, BlockMemory] = {}
        self._reaches = {name: reached_from(plant, {name}) for name in self._file.controllers}
        self._declare_inputs()
        self._planning = Planning(self._wiring)

    def build(self) -> Decisions:
        wiring = self._wiring
        for name, pattern in self._file.patterns.items():
            if pattern.learns_from:
                with self._graph.declaring("patterns", name):
                    self._learned |= learn(wiring, name, pattern)
        self._open_requests()
        positions = {name: self._track_position(reactor) for name, reactor in self._plant.sbrs.items()}
        for name, block in self._file.controllers.items():
            self._before[name] = self._recall(name, block)
        for name, block in self._file.controllers.items():
            context = self._context(name, block, positions)
            with self._graph.declaring("controllers", name):
                now = self._now[name] = LAWS[block.law](wiring, context)
            wiring.keep(f"{name}.output", now.output)
            wiring.keep(f"{name}.source", now.source)
        for request in self._requests.values():
            request.decide()
        plan = self._planning.outputs()
        taught = {sensor: self._taught_by(sensor) for sensor in self._file.sensors}
        doubts = {doubt_row(name): wiring.given("out", name) for name in self._plant.doubt_sensors}
        return Decisions(
            self._graph, self._inputs, wiring.kept, self._now, self._requests, plan, taught, doubts
        )

    def _declare_inputs(self) -> None:
        rows = [input_row("reading", name) for name in self._plant.sensors]
        rows += [input_row("held", name) for name in self._plant.sensors]
        rows += [input_row("out", name) for name in self._plant.doubt_sensors]
        rows += [input_row("plc", name) for name in plc_names(self._plant)]
        for row in rows:
            self._graph.held(row)
        self._graph.held("dt", self._file.tick)
        self._graph.held("interrupted")

    def _open_requests(self) -> None:
        for name, block in self._file.actuators.items():
            if block.request:
                self._requests[name] = _open_request(self._planning.wiring_for(name), name, block)
        for name, withheld in self._planning.withheld.items():
            self._requests[name].learning = every(self._requests[name].learning, no(withheld))

    def _from_model(self, name: str) -> Symbol:
        if name not in self._model:
            raise UnknownNameError(self._model.explain_unknown(name))
        if name not in self._inputs:
            self._inputs.append(name)
            self._graph.held(input_row("model", name))
        return self._wiring.given("model", name)

    def _lookup(self, name: str) -> Symbol:
        """A controller's own name, or a later one's, gives the value of the tick before."""
        if name in self._file.controllers:
            return (self._now.get(name) or self._before[name]).output
        if name in self._file.sensors:
            return self._wiring.given("reading", name)
        if name == "dt":
            return self._graph["dt"]
        if name in self._planning.names:
            return self._planning.names[name]
        if name in self._learned:
            return self._learned[name]
        if name in self._file.signals and self._reads_the_plant(name):
            self._model[name]  # refuses a loop among the signals
            return self._value(self._file.signals[name].value, self._file.signals[name].unit)
        return self._from_model(name)

    def _value(
        self, formula: Expression | None, unit: Unit | None = None, default: float = UNKNOWN
    ) -> Symbol:
        return self._graph.value(formula, unit, self._evaluate) if formula else ca.SX(default)

    def _reads_the_plant(self, signal: str) -> bool:
        """Through a sensor, or through a pattern that learns from one."""
        return bool(reached_from(self._plant, {signal}) & {*self._file.sensors, *self._learned})

    def _taught_by(self, sensor: str) -> list[str]:
        """What its laws and patterns remember, and the outputs that stand on an earlier reading."""
        file = self._file
        readers = [name for name, reached in self._reaches.items() if sensor in reached]
        owners = {("controllers", name) for name in readers}
        owners |= {("patterns", name) for name, block in file.patterns.items() if block.learns_from == sensor}
        rows = [row for row in self._wiring.kept if owners and self._graph.rows[row].kind.owner in owners]
        for name in readers:
            block = file.controllers[name]
            read = names_read(block.value)
            if block.smooth or name in read or (block.at and sensor in read):
                rows.append(f"{name}.output")
        return rows

    def _track_position(self, reactor: Reactor) -> tuple[Position, Position]:
        wiring = self._wiring
        phase_row = reactor.key("seen.phase")
        cycle_row = reactor.key("seen.cycle")
        now = Position(wiring.given("plc", reactor.phase_key), wiring.given("plc", reactor.cycle_key))
        seen = Position(wiring.recall(phase_row, math.nan), wiring.recall(cycle_row, math.nan))
        after = remember(now, seen)
        wiring.keep(phase_row, after.phase)
        wiring.keep(cycle_row, after.cycle)
        return now, seen

    def _recall(self, name: str, block: Controller) -> BlockMemory:
        wiring = self._wiring
        output = wiring.recall(f"{name}.output", math.nan, AMOUNT)
        # A PI with a given integral starts from that, and does not take over from the plant.
        at_start = OutputSource.LAW if block.pi and block.pi.integral else OutputSource.NONE
        source = wiring.recall(f"{name}.source", float(at_start))
        if block.initial:
            begun = wiring.recall(f"{name}.begun")
            output = first((begun, output), otherwise=self._value(block.initial, block.unit))
            wiring.keep(f"{name}.begun", some(begun, known(output)))
        return BlockMemory(output, source)

    def _context(
        self, name: str, block: Controller, positions: dict[str, tuple[Position, Position]]
    ) -> ControllerContext:
        limits = [self._value(limit, block.unit) for limit in block.limits or ()]
        low, high = limits or (-1e300, 1e300)
        inputs = BlockInputs(
            when=self._value(block.when, default=1),
            otherwise=self._value(block.otherwise, block.unit),
            fallback=self._value(block.fallback, block.unit),
            low=low,
            high=high,
            learning=self._may_learn(name),
        )
        setpoints = [
            request
            for request in self._requests.values()
            if isinstance(request, SetpointRequest) and request.controller == name
        ]
        switches = [
            request
            for request in self._requests.values()
            if isinstance(request, SwitchRequest) and request.controller == name
        ]
        return ControllerContext(name, block, inputs, self._before[name], setpoints, switches, positions)

    def _may_learn(self, name: str) -> Symbol:
        """Whether all of a controller's sensors are fresh, and all its actuators do as they are asked."""
        reached = self._reaches[name]
        held = [self._wiring.given("held", sensor) for sensor in self._file.sensors if sensor in reached]
        driven = [
            request
            for actuator, request in self._requests.items()
            if name in behind(self._plant, self._file.actuators[actuator].request)
        ]
        return every(no(some(*held)), *(request.learning for request in driven))
