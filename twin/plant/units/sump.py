"""A wet well, whose pump starts and stops on the level."""

import math
from functools import partial

import casadi as ca

from controllers.logic import every, first, known, no, some
from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.graph import NEVER, Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.rows import RESTARTING
from twin.plant.schema.units import Sump
from twin.plant.units.outlets import add_outlets
from twin.plant.water import add_water, require_components, show_water

HEEL = 0.01  # of the volume between the levels; it lies below volume 0, and keeps an empty sump defined


def add_sump(graph: Graph, plant: Plant, name: str, block: Sump) -> None:
    def own(part: str) -> Symbol:
        return graph[f"{name}.{part}"]

    def mixing(part: str) -> Symbol:
        water = ca.fmax(own("volume"), 0) + HEEL * (graph.value(block.start) - graph.value(block.stop))
        return (own(f"load.{part}") - own("flow") * own(part)) / water

    if block.branches:
        raise block.error("branches", "a sump has one pump. Lead it to a junction, and branch there.")
    require_components(plant, block, "initial", block.initial)
    for part, component in plant.model.file.components.items():
        given = block.initial.get(part)
        if given and not component.signed:
            graph.require_positive(given, or_zero=True)
        start = partial(graph.value, given, component.unit) if given else float
        graph.concentration(name, part, start, partial(mixing, part))
    add_water(graph, plant, name, block)
    show_water(graph, plant, name)
    add_outlets(graph, plant, name, block, lambda _, part: own(part))
    _Pump(graph, name, block)


class _Pump:
    """A sump's level and pump.

    A model that follows a plant is `told` the pump's state, and at what time it changed.

    Its own levels then count only in a span that was `unseen`, up to that time.
    """

    def __init__(self, graph: Graph, name: str, block: Sump) -> None:
        self._graph = graph
        self._name = name
        self._start, self._stop, self._capacity = (
            partial(graph.value, formula) for formula in (block.start, block.stop, block.pump_flow)
        )
        self._volume = graph.state(f"{name}.volume", self._stop, self._filling)
        self._running = graph.held(f"{name}.running")
        graph.held(f"{name}.since", partial(graph.__getitem__, "clock.t"), RESTARTING)
        self._told = graph.held(f"{name}.told", math.nan)
        self._told_at = graph.held(f"{name}.told_at")
        self._unseen = graph.held(f"{name}.unseen")
        graph.define(f"{name}.out.flow", self._flow, parse_unit("m3/d"), shown=True)
        graph.units[f"{name}.volume"] = parse_unit("m3")
        graph.describe(f"{name}.volume", f"Volume in {graph.label(name)}")
        graph.describe(f"{name}.running", f"Pump running in {graph.label(name)}")
        graph.signals += [f"{name}.volume", f"{name}.running"]
        graph.require_positive(block.pump_flow, or_zero=True)
        graph.require_positive(block.stop, or_zero=True)
        disorder = block.error("start", 'must be a larger volume than "stop".')
        graph.checks.append((lambda: self._start() > self._stop(), disorder))
        graph.switches += [self._on_report, self._on_level]

    def _flow(self) -> Symbol:
        """In a steady-state search, a flow that rises with the level stands for the mean of the runs."""
        share = ca.fmin(ca.fmax((self._volume - self._stop()) / (self._start() - self._stop()), 0), 1)
        return self._capacity() * ca.if_else(self._graph["clock.frozen"], share, self._running)

    def _filling(self) -> Symbol:
        return self._graph[f"{self._name}.flow"] - self._graph[f"{self._name}.out.flow"]

    def _change(self) -> dict[str, Symbol]:
        return {f"{self._name}.running": 1 - self._running, f"{self._name}.since": self._graph["clock.t"]}

    def _on_level(self) -> Switch:
        """The wait is that at the present flows, and is worked out anew at each stop."""
        graph = self._graph
        running = self._running
        band = self._start() - self._stop()
        gap = ca.if_else(running, self._volume - self._stop(), self._start() - self._volume)
        speed = (1 - 2 * running) * self._filling()
        wait = first((gap <= 1e-9 * band, 0), (speed > 0, gap / speed), otherwise=NEVER)
        look_again = ca.fmax(band / ca.fmax(self._capacity(), 1e-9), 1 / 1440)  # the inflow may change
        is_free = some(no(known(self._told)), every(self._unseen, graph["clock.t"] < self._told_at - 1e-7))
        acts = every(is_free, no(graph["clock.frozen"]))
        return Switch(wait_for(acts, ca.fmin(wait, look_again)), self._change())

    def _on_report(self) -> Switch:
        """The pump's change also tells the level, so an error in the inflow does not add up."""
        differs = every(known(self._told), self._told != self._running)
        level = {f"{self._name}.volume": ca.if_else(self._running, self._stop(), self._start())}
        return Switch(wait_for(differs, self._told_at - self._graph["clock.t"]), self._change() | level)
