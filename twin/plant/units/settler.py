"""A secondary settler in layers, counted from the top. Nothing reacts in it.

`out` leaves the top layer, and every branch the bottom one.
"""

from functools import cached_property, partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Settler
from twin.plant.units.gravity import lesser_flux, require_settling, sinking_speed
from twin.plant.units.junction import add_mixed_feed
from twin.plant.units.outlets import add_outlets
from twin.plant.water import add_water, require_components, require_composite

TRACE = 1e-12  # g/m³


def add_settler(graph: Graph, plant: Plant, name: str, block: Settler) -> None:
    require_composite(plant, block, "solids", block.solids)
    require_components(plant, block, "initial", block.initial)
    if not block.branches:
        raise block.error((), 'a settler needs "branches" for its underflow, such as the return sludge.')
    for formula in (block.area, block.depth):
        graph.require_positive(formula)
    for formula in (*block.initial_solids, block.threshold):
        graph.require_positive(formula, or_zero=True)
    graph.require_share(block.unsettleable)
    require_settling(graph, block.settling)
    add_mixed_feed(graph, plant, name, block)
    column = _SettlerLayers(graph, plant, name, block)
    add_outlets(graph, plant, name, block, lambda stream, part: column.at(0 if stream == "out" else -1, part))


class _SettlerLayers:
    """The equations of a settler's layers."""

    def __init__(self, graph: Graph, plant: Plant, name: str, block: Settler) -> None:
        self._graph = graph
        self._name = name
        self._block = block
        self._components = plant.model.file.components
        self._layers = [f"{name}.layer{number + 1}" for number in range(block.layers)]
        for index, layer in enumerate(self._layers):
            graph.describe(layer, f"{graph.label(name)}, layer {index + 1}")
            add_water(graph, plant, layer, block)
            self._add_layer(index, layer)
            graph.signals.append(f"{layer}.{block.solids}")
        volume = parse_unit("m3")
        graph.define(f"{name}.volume", lambda: graph.value(block.area) * graph.value(block.depth), volume)
        for part in self._components:
            graph.define(f"{name}.held.{part}", partial(self._held, part))
        graph.describe(f"{name}.volume", f"Volume of {graph.label(name)}")
        graph.describe(f"{name}.held", f"all of {graph.label(name)}")
        add_water(graph, plant, f"{name}.held", block, per="m3")
        graph.forget(f"{name}.held.{block.solids}")
        graph.define(f"{name}.held.{block.solids}", partial(self._held, block.solids), parse_unit("kg"))

    def at(self, index: int, part: str) -> Symbol:
        return self._graph[f"{self._layers[index]}.{part}"]

    def _feed(self, part: str) -> Symbol:
        return self._graph[f"{self._name}.{part}"]

    def _add_layer(self, index: int, layer: str) -> None:
        graph = self._graph
        solids = self._block.solids
        lumped = self._block.composition == "feed"
        for part, component in self._components.items():
            if component.particulate and lumped:
                graph.define(f"{layer}.{part}", partial(self._like_feed, part, f"{layer}.{solids}"))
            else:
                change = partial(self._change, index, part, component.particulate)
                graph.concentration(layer, part, partial(self._initial, index, part), change)
        if lumped:
            start = partial(self._initial_solids, index)
            graph.forget(f"{layer}.{solids}")  # it is the state here, and not a sum of the components
            graph.concentration(layer, solids, start, partial(self._change, index, solids, True))

    def _like_feed(self, part: str, solids: str) -> Symbol:
        return self._feed(part) * (self._graph[solids] / ca.fmax(self._feed(self._block.solids), TRACE))

    def _initial_solids(self, index: int) -> Symbol:
        given = self._block.initial_solids
        return self._graph.value(given[index]) if given else 0

    def _initial(self, index: int, part: str) -> Symbol:
        """Unless given, the water is that of the feed."""
        component = self._components[part]
        if formula := self._block.initial.get(part):
            return self._graph.value(formula, component.unit)
        if not component.particulate:
            return self._feed(part)
        return self._feed(part) * self._initial_solids(index) / ca.fmax(self._feed(self._block.solids), TRACE)

    def _held(self, part: str) -> Symbol:
        """A mass, and so are the composites and contents under `NAME.held`."""
        mean = sum(self.at(index, part) for index in range(self._block.layers)) / self._block.layers
        return mean * self._feed("volume")

    @cached_property
    def _fluxes(self) -> list[Symbol]:
        """Of solids by gravity, out of each layer but the last. A layer passes no more than the next can."""
        graph = self._graph
        block = self._block
        solids = [self.at(index, block.solids) for index in range(block.layers)]
        unsettleable = graph.value(block.unsettleable) * self._feed(block.solids)
        free = [own * sinking_speed(graph, block.settling, own, unsettleable) for own in solids]
        fluxes = [lesser_flux(free[index], free[index + 1]) for index in range(block.layers - 1)]
        for index in range(block.feed_layer - 1):
            is_clear = solids[index + 1] <= graph.value(block.threshold)
            fluxes[index] = ca.if_else(is_clear, free[index], fluxes[index])
        return fluxes

    def _sinking(self, index: int, part: str) -> Symbol:
        if not 0 <= index < self._block.layers - 1:
            return 0
        if part == self._block.solids:
            return self._fluxes[index]
        return self._fluxes[index] * self.at(index, part) / ca.fmax(self.at(index, self._block.solids), TRACE)

    def _change(self, index: int, part: str, sinks: bool) -> Symbol:
        block = self._block
        own = self.at(index, part)
        feed = self._block.feed_layer - 1
        if index < feed:
            gain = self._feed("out.flow") * (self.at(index + 1, part) - own)
        elif index == feed:
            gain = self._feed("flow") * (self._feed(part) - own)
        else:
            gain = self._underflow * (self.at(index - 1, part) - own)
        if sinks:
            gain += self._graph.value(block.area) * (
                self._sinking(index - 1, part) - self._sinking(index, part)
            )
        return gain * self._per_volume

    @cached_property
    def _underflow(self) -> Symbol:
        return sum(self._feed(f"{key}.flow") for key in self._block.branches)

    @cached_property
    def _per_volume(self) -> Symbol:
        return self._block.layers / self._feed("volume")
