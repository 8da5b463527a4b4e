"""The part of a sensor that is continuous: what it measures, and its response time."""

from dataclasses import replace
from functools import partial

import casadi as ca

from controllers.logic import known
from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.sensors import LIES, Sensor, lie_drill


def add_probe(graph: Graph, name: str, sensor: Sensor, *, real: bool) -> None:
    """In the equations, a sensor's name is its lagged value; noise and dead time come on top at the ticks."""
    block = sensor.block
    source = f"{name}.true"

    def approach(target: str, own: str) -> Symbol:
        return (graph[target] - graph[own]) / sensor.time_constant

    graph.define(source, partial(graph.value, block.measures, block.unit))
    graph.drill(f"{name}.failed")
    for lie, truthful in LIES.items():
        graph.drill(lie_drill(name, lie), truthful)
    graph.units[lie_drill(name, "offset")] = replace(block.unit, offset=0.0)
    for stage in range(block.response_order if real and block.response_time else 0):
        own = f"{name}.lag{stage}"
        graph.state(own, partial(graph.__getitem__, f"{name}.true"), partial(approach, source, own))
        source = own
    graph.define(name, lambda: graph[source], block.unit)


def add_drive(graph: Graph, name: str, sensor: Sensor) -> None:
    """Let a sensor's readings stand in for a signal of the twin's model, while there are any."""
    if not (driven := sensor.block.drives):
        return
    if driven not in graph:
        raise sensor.block.error("drives", graph.explain_unknown(driven))
    if driven in graph.rows and graph.rows[driven].rate:
        raise sensor.block.error("drives", f'the model integrates {driven}. Make it "fixed" to drive it.')
    reading = graph.held(f"{name}.driving", float("nan"))
    graph.wrap(driven, lambda own: ca.if_else(known(reading), reading, own))
