"""The PLC's own PI loops, too fast for the twin's tick and so part of the equations."""

from functools import cache

import casadi as ca

from controllers.logic import every
from twin.files.expressions import Symbol
from twin.plant.blocks.control import FastLoop
from twin.plant.graph import Graph, Switch, wait_for


def add_fast_loop(graph: Graph, name: str, block: FastLoop) -> None:
    def is_on() -> Symbol:
        return graph.value(block.when) != 0 if block.when else 1

    def start() -> Symbol:
        return graph.value(block.integral, block.unit)

    @cache
    def terms() -> tuple[Symbol, Symbol, Symbol]:
        proportional = graph.value(block.gain) * graph.value(block.deviation)
        wanted = graph.value(block.bias, block.unit) + proportional + integral
        low, high = (graph.value(limit, block.unit) for limit in block.limits)
        return proportional, wanted, ca.fmin(ca.fmax(wanted, low), high)

    def integrate() -> Symbol:
        proportional, wanted, given = terms()
        return is_on() * (proportional / graph.value(block.Ti) + (given - wanted) / graph.value(block.Tt))

    def restart() -> Switch:
        return Switch(wait_for(every(is_on() == 0, integral != start())), {f"{name}.integral": start()})

    integral = graph.state(f"{name}.integral", start, integrate)
    graph.define(name, lambda: is_on() * terms()[2], block.unit, shown=True)
    graph.require_positive(block.Ti)
    graph.require_positive(block.Tt)
    if block.restart:
        graph.switches.append(restart)
