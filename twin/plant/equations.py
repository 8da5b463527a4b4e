"""A plant's equations, assembled from its parts."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import Evaluator, Symbol, UnknownNameError
from twin.files.units import parse_unit
from twin.plant.actuators import DoseActuator, SetpointActuator, reported
from twin.plant.dimensions import check_dimensions
from twin.plant.events import add_event
from twin.plant.fast_loops import add_fast_loop
from twin.plant.flows import Flows
from twin.plant.graph import Graph
from twin.plant.influents import add_influent, add_ramps
from twin.plant.kpis import add_kpis
from twin.plant.loading import Plant
from twin.plant.patterns import add_pattern
from twin.plant.probes import add_drive, add_probe
from twin.plant.schema.control import Dose
from twin.plant.timers import add_timer
from twin.plant.units.junction import add_junction
from twin.plant.units.sbr import add_sbr
from twin.plant.units.separator import add_separator
from twin.plant.units.sequence import REPORTED
from twin.plant.units.settler import add_settler
from twin.plant.units.sump import add_sump
from twin.plant.units.tank import add_tank
from twin.plant.warnings import add_warning

_UNITS: dict[str, Callable[[Graph, Plant, str, Any], None]] = {
    "tank": add_tank,
    "sbr": add_sbr,
    "sump": add_sump,
    "junction": add_junction,
    "outlet": add_junction,
    "separator": add_separator,
    "settler": add_settler,
}


def assemble(plant: Plant, ramps: Collection[str] = (), most_states: float = math.inf) -> Graph:
    """`ramps` are the names that an influent table may replace."""
    graph = Graph(room=most_states)
    file = plant.file
    _add_parameters(graph, plant)
    _add_clock(graph)
    for name, signal in file.signals.items():
        graph.define(name, partial(graph.value, signal.value, signal.unit), signal.unit, shown=True)
    for name, pattern in file.patterns.items():
        add_pattern(graph, name, pattern)
    for name, influent in file.influents.items():
        add_influent(graph, plant, name, influent)
    for name, unit in file.units.items():
        _UNITS[unit.type](graph, plant, name, unit)
    Flows(graph, plant)
    for name, timer in file.timers.items():
        add_timer(graph, name, timer)
    for name, loop in file.loops.items():
        add_fast_loop(graph, name, loop)
    for name, sensor in plant.sensors.items():
        add_probe(graph, name, sensor, real=plant.real_sensors)
    for name, actuator in file.actuators.items():
        if isinstance(actuator, Dose):
            DoseActuator(graph, plant, name, actuator)
        else:
            SetpointActuator(graph, name, actuator)
    for name, controller in file.controllers.items():
        graph.define(name, partial(_refuse_controller, name), controller.unit)
    add_kpis(graph, file.kpis)
    for name, caution in file.warnings.items():
        add_warning(graph, name, caution)
    for number, event in enumerate(file.events):
        add_event(graph, plant, number, event)
    add_ramps(graph, ramps)
    for name, sensor in plant.sensors.items():
        add_drive(graph, name, sensor)
    check_dimensions(file, graph.units)
    return graph


def plc_names(plant: Plant) -> list[str]:
    """What a PLC reports besides its sensors, in the order of an observation's rows."""
    sequence = list(REPORTED) if plant.sbr else []
    pumps = [f"{name}.{part}" for name in plant.sumps for part in ("running", "since")]
    actuators = [part for name, block in plant.file.actuators.items() for part in reported(name, block)]
    return sequence + pumps + actuators


def true_parameters(graph: Graph, plant: Plant) -> dict[str, Symbol]:
    """The simulated plant's own values, in terms of those that the twin believes."""

    def believed(name: str) -> Symbol:
        if name not in plant.parameters:
            raise UnknownNameError(f'there is no parameter "{name}".{suggest(name, plant.parameters)}')
        return graph.rows[name].symbol

    truth = {}
    for name, formula in plant.file.truth.items():
        if name not in plant.parameters:
            raise formula.error(f"there is no such parameter.{suggest(name, plant.parameters)}")
        truth[name] = graph.value(formula, plant.parameters[name].unit, Evaluator(believed))
    return truth


def _add_parameters(graph: Graph, plant: Plant) -> None:
    for name, parameter in plant.parameters.items():
        symbol = graph.held(name)
        graph.rows[name].initial = partial(ca.SX, symbol)  # set from outside, so that no value is compiled in
        graph.units[name] = parameter.unit


def _add_clock(graph: Graph) -> None:
    clock = graph.tally("clock.t", lambda: 1)
    offset = graph.held("clock.offset")  # from a Monday 00:00 in the plant's time zone to time zero
    frozen = graph.held("clock.frozen")  # while a steady state is sought
    graph.define("clock.day", lambda: clock + offset)
    graph.define("t", lambda: ca.if_else(frozen, 0, clock), parse_unit("d"))
    graph.define("day", lambda: graph["t"] + offset, parse_unit("d"))
    graph.held("started")  # false until time zero, which a run-up comes before
    graph.drill("permit", 1)
    graph.held("role.twin_alive", 1)
    graph.held("role.follows")
    symbol = graph.held("role.is_plant")
    graph.rows["role.is_plant"].initial = partial(ca.SX, symbol)


def _refuse_controller(name: str) -> Symbol:
    raise UnknownNameError(f'"{name}" is a controller. It reaches the plant only as an actuator\'s request.')
