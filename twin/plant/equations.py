"""A plant's equations, assembled from its parts."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import Evaluator, Symbol, UnknownNameError
from twin.files.units import parse_unit
from twin.plant.descriptions import describe_blocks, describe_sensors
from twin.plant.events import add_event
from twin.plant.figures.names import add_figures
from twin.plant.flows import Flows
from twin.plant.graph import Graph
from twin.plant.influents import add_influent, add_ramps
from twin.plant.kpis import add_kpis
from twin.plant.loading import Plant
from twin.plant.patterns import add_pattern
from twin.plant.plc_logic.actuators import DoseActuator, SetpointActuator, reported
from twin.plant.plc_logic.fast_loops import add_fast_loop
from twin.plant.plc_logic.switches import SwitchActuator
from twin.plant.plc_logic.timers import add_timer
from twin.plant.probes import add_drive, add_plc_rows, add_probe
from twin.plant.rows import GIVEN
from twin.plant.schema.control import AnyActuator, Controller, Dose, OnOff
from twin.plant.schema.file import Signal
from twin.plant.units.junction import add_junction
from twin.plant.units.sbr import add_sbr
from twin.plant.units.separator import add_separator
from twin.plant.units.settler import add_settler
from twin.plant.units.sump import add_sump
from twin.plant.units.tank import add_tank
from twin.plant.warnings import add_warning

# By the `type` of a unit in the plant file.
UNIT_TYPES: dict[str, Callable[[Graph, Plant, str, Any], None]] = {
    "tank": add_tank,
    "sbr": add_sbr,
    "sump": add_sump,
    "junction": add_junction,
    "outlet": add_junction,
    "separator": add_separator,
    "settler": add_settler,
}


def assemble(plant: Plant, ramps: Collection[str] = (), most_states: float = math.inf) -> Graph:
    """The graph of a plant's equations. `ramps` are the names that an influent table may replace."""
    graph = Graph(room=most_states)
    file = plant.file

    def add_each(section: str, add: Callable[[str, Any], object]) -> None:
        for name, block in getattr(file, section).items():
            with graph.declaring(section, name):
                add(name, block)

    describe_blocks(graph, plant)
    _add_parameters(graph, plant)
    _add_clock(graph)
    add_each("signals", partial(_add_signal, graph))
    add_each("patterns", partial(add_pattern, graph))
    add_each("influents", partial(add_influent, graph, plant))
    add_each("units", lambda name, unit: UNIT_TYPES[unit.type](graph, plant, name, unit))
    Flows(graph, plant)
    add_each("timers", partial(add_timer, graph))
    add_each("loops", partial(add_fast_loop, graph))
    add_each("sensors", lambda name, _: add_probe(graph, name, plant.sensors[name], real=plant.real_sensors))
    add_each("sensors", lambda name, _: add_plc_rows(graph, plant, name))
    add_each("actuators", partial(_add_actuator, graph, plant))
    add_each("controllers", partial(_add_controller, graph))
    add_kpis(graph, plant)
    for name, warning in plant.warnings.items():
        with graph.declaring("warnings", name):
            add_warning(graph, name, warning)
    for number, event in enumerate(file.events):
        add_event(graph, plant, number, event)
    add_figures(graph, plant)
    add_ramps(graph, ramps)
    add_each("sensors", lambda name, _: add_drive(graph, plant, name))
    describe_sensors(graph, plant)
    return graph


def plc_names(plant: Plant) -> list[str]:
    """What a PLC reports besides its sensors, in the order of an observation's rows."""
    sequence = [key for reactor in plant.sbrs.values() for key in reactor.reported]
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
        graph.given(name)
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
    # A model's role is set by whoever runs it.
    graph.held("role.twin_alive", 1, GIVEN)  # its PLC hears the twin's heartbeat
    graph.held("role.follows", 0, GIVEN)  # it does what a PLC reports, and does not run the PLC's logic
    graph.given("role.is_plant")  # it is the simulated plant, and not the twin's picture of it


def _add_signal(graph: Graph, name: str, signal: Signal) -> None:
    graph.define(name, partial(graph.value, signal.value, signal.unit), signal.unit, shown=True)


def _add_actuator(graph: Graph, plant: Plant, name: str, block: AnyActuator) -> None:
    if isinstance(block, Dose):
        DoseActuator(graph, plant, name, block)
    elif isinstance(block, OnOff):
        SwitchActuator(graph, plant, name, block)
    else:
        SetpointActuator(graph, name, block)


def _add_controller(graph: Graph, name: str, controller: Controller) -> None:
    graph.define(name, partial(_refuse_controller, name), controller.unit)
    if controller.hysteresis:
        graph.describe_as_on_off(name)


def _refuse_controller(name: str) -> Symbol:
    raise UnknownNameError(f'"{name}" is a controller. It reaches the plant only as an actuator\'s request.')
