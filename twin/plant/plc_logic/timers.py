"""The PLC's timer switches, as for intermittent aeration."""

import casadi as ca

from controllers.logic import every
from twin.files.expressions import Symbol
from twin.plant.graph import Graph, Switch
from twin.plant.schema.timers import Timer

SHORTEST = 1 / 86400  # days
EARLY = 2e-8  # days; more than the engine's own margin, so that an edge that is due lies behind


def add_timer(graph: Graph, name: str, block: Timer) -> None:
    """Its state follows from the clock alone, so it is right after a restart or a warm-up too."""

    def into_period() -> Symbol:
        period = graph[f"{name}.period"]
        since = graph["clock.day"] - graph.value(block.at)
        return since - period * ca.floor((since + EARLY) / period)

    def should_run() -> Symbol:
        lasts = graph.value(block.lasts)
        return every(lasts > 0, ca.logic_or(into_period() + EARLY < lasts, lasts >= graph[f"{name}.period"]))

    def on_edge() -> Switch:
        period = graph[f"{name}.period"]
        edge = ca.if_else(running, ca.fmin(graph.value(block.lasts), period), period)
        return Switch(ca.if_else(running == should_run(), edge - into_period(), 0), {row: should_run()})

    row = f"{name}.running"
    running = graph.held(row, should_run)
    graph.define(f"{name}.period", lambda: graph.value(block.every))
    graph.define(name, lambda: running, shown=True)
    graph.switches.append(on_edge)
    graph.require_positive(block.lasts, or_zero=True)
    too_fast = block.every.error("must be at least 1 s.")
    graph.checks.append((lambda: graph[f"{name}.period"] > 0.999 * SHORTEST, too_fast))
