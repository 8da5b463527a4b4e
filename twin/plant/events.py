"""Timed events. They leave a parameter's own value alone, and change what its readers see."""

from functools import partial

import casadi as ca

from controllers.logic import every
from twin.files.errors import suggest
from twin.files.expressions import Evaluator, Expression, Symbol
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.rows import GIVEN
from twin.plant.schema.file import Event


def event_stage(number: int) -> str:
    return f"event.{number}.stage"


def event_zero(number: int) -> str:
    """The row of the time from which an event's own counts. Only a what-if moves it."""
    return f"event:{number}.zero"


def add_event(graph: Graph, plant: Plant, number: int, event: Event) -> None:
    """Of events that overlap, the later in the file wins."""
    row = event_stage(number)
    zero = graph.held(event_zero(number), 0.0, GIVEN)
    stage = graph.held(row)  # 0 before, 1 during, 2 after

    def next_stage() -> Switch:
        start = zero + graph.value(event.at)
        due = ca.if_else(stage == 0, start, start + graph.value(event.lasts)) if event.lasts else start
        pending = every(graph["started"], stage < (2 if event.lasts else 1))
        return Switch(wait_for(pending, due - graph["clock.t"]), {row: stage + 1})

    def changed(name: str, formula: Expression, hidden: bool, before: Symbol) -> Symbol:
        evaluate = Evaluator(lambda other: before if other == name else graph[other])
        active = every(stage == 1, graph["role.is_plant"] if hidden else 1)
        value = graph.value(formula, graph.units.get(name), evaluate)
        if name in graph.drills and formula.unit:  # a sensor's offset in °F is a difference
            value -= formula.unit.offset
        return ca.if_else(active, value, before)

    graph.switches.append(next_stage)
    for key, changes in (("set", event.set), ("truth", event.truth)):
        for name, formula in changes.items():
            if name not in plant.parameters and name not in graph.drills:
                hint = suggest(name, [*plant.parameters, *graph.drills])
                raise event.error((key, name), f"there is no such parameter or drill.{hint}")
            graph.wrap(name, partial(changed, name, formula, key == "truth" or name in graph.drills))
