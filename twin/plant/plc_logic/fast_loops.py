"""The PLC's own PI loops, too fast for the twin's tick and so part of the equations."""

from functools import cache, partial

import casadi as ca

from controllers.logic import every, known
from twin.files.expressions import Symbol
from twin.files.schema import names_reached
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.rows import GIVEN
from twin.plant.schema.control import FastLoop
from twin.plant.schema.file import PlantFile
from twin.plant.sensors import RISE_TIMES


def blind_row(loop: str) -> str:
    """Set in a what-if that takes the loop's probe away. The loop then stays at its integral."""
    return f"{loop}:blind"


def loops_reading(file: PlantFile, sensor: str) -> list[str]:
    return [
        name for name, loop in file.loops.items() if sensor in names_reached(loop.deviation, file.signals)
    ]


def add_fast_loop(graph: Graph, name: str, block: FastLoop) -> None:
    def is_on() -> Symbol:
        return graph.value(block.when) != 0 if block.when else 1

    def start() -> Symbol:
        return graph.value(block.integral, block.unit)

    @cache
    def terms() -> tuple[Symbol, Symbol, Symbol]:
        proportional = ca.if_else(is_blind, 0, graph.value(block.gain) * graph.value(block.deviation))
        wanted = graph.value(block.bias, block.unit) + proportional + integral
        low, high = (graph.value(limit, block.unit) for limit in block.limits)
        return proportional, wanted, ca.fmin(ca.fmax(wanted, low), high)

    def integrate() -> Symbol:
        proportional, wanted, given = terms()
        return is_on() * (proportional / graph.value(block.Ti) + (given - wanted) / graph.value(block.Tt))

    def restart() -> Switch:
        return Switch(wait_for(every(is_on() == 0, integral != start())), {f"{name}.integral": start()})

    is_blind = graph.held(blind_row(name), 0.0, GIVEN)
    integral = graph.state(f"{name}.integral", start, integrate)
    graph.define(f"{name}.command", lambda: is_on() * terms()[2], block.unit)
    graph.define(name, partial(graph.__getitem__, _add_lags(graph, name, block)), block.unit, shown=True)
    graph.require_positive(block.Ti)
    graph.require_positive(block.Tt)
    if block.restart:
        graph.switches.append(restart)


def stand_by(graph: Graph, name: str, block: FastLoop, reading: Symbol) -> None:
    """While a meter stands in for the loop, keep the loop at its reading, to take over without a bump."""

    def integral() -> Symbol:
        low, high = (graph.value(limit, block.unit) for limit in block.limits)
        others = graph.value(block.bias, block.unit) + graph.value(block.gain) * graph.value(block.deviation)
        is_on = graph.value(block.when) != 0 if block.when else 1
        balanced = ca.fmin(ca.fmax(reading, low), high) - others
        return ca.if_else(every(known(reading), is_on), balanced, graph[f"{name}.integral"])

    graph.trackers[f"{name}.integral"] = integral
    for stage in range(block.response_order if block.response_time else 0):
        row = f"{name}.lag{stage}"
        graph.trackers[row] = partial(ca.if_else, known(reading), reading, graph.rows[row].symbol)


def _add_lags(graph: Graph, name: str, block: FastLoop) -> str:
    """Equal first-order lags between the command and the valve. Returns the name of the last."""
    source = f"{name}.command"
    if not block.response_time:
        return source
    time_constant = block.response_time / RISE_TIMES[block.response_order - 1]

    def approach(target: str, own: str) -> Symbol:
        return (graph[target] - graph[own]) / time_constant

    for stage in range(block.response_order):
        own = f"{name}.lag{stage}"
        graph.state(own, partial(graph.__getitem__, f"{name}.command"), partial(approach, source, own))
        source = own
    return source
