"""Settling in layers, for the phases in which an SBR is not stirred. Layers count from the top.

The reactor's own concentrations stay the mean of its contents, so stirring again needs no jump.
"""

from functools import cache, cached_property, partial

import casadi as ca

from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.plant.graph import Graph, Switch, wait_for
from twin.plant.loading import Plant
from twin.plant.schema.units import Layers, Sbr
from twin.plant.units.gravity import lesser_flux, require_settling, sinking_speed
from twin.plant.water import add_water, require_composite

TRACE = 1e-9  # g/m³
EMPTYING = 1e-3  # days; the bottom layer is drawn no faster than this, so it never runs dry


class LayeredBatch:
    """The equations of an SBR's layers while it settles and is drawn."""

    def __init__(self, graph: Graph, plant: Plant, name: str, sbr: Sbr, block: Layers) -> None:
        _check(graph, plant, sbr, block)
        self._graph = graph
        self._model = plant.model
        self._name = name
        self._sbr = sbr
        self._block = block
        self._layers = [f"{name}.layer{number + 1}" for number in range(block.count)]
        self._moving = [part for part in plant.model.file.components if part not in sbr.fixed]
        self.active = graph.held(f"{name}.layered")
        for number, layer in enumerate(self._layers, 1):
            graph.describe(layer, f"{graph.label(name)}, layer {number}")
        self._mixtures = [add_water(graph, plant, layer, sbr) for layer in self._layers]
        self._coefficients = cache(lambda index, step: plant.model.coefficients(step, self._mixtures[index]))
        for index, layer in enumerate(self._layers):
            graph.state(f"{layer}.volume", partial(self._first_volume, index), partial(self._growth, index))
            graph.signals.append(f"{layer}.{block.solids}")
            for part in plant.model.file.components:
                mean = partial(self._own, part)
                if part in self._moving:
                    graph.concentration(layer, part, mean, partial(self._change, index, part))
                else:
                    graph.define(f"{layer}.{part}", mean)
        graph.switches.append(self._on_phase)

    def mean_rate(self, process: str, mixed: Symbol) -> Symbol:
        total = sum(self._at(index, "volume") * self._rate(index, process) for index in self._indexes)
        return ca.if_else(self.active, total / self._own("volume"), mixed)

    def drawn(self, part: str) -> Symbol:
        """The concentration in the water that is drawn. The bottom layer's solids count as wasted instead."""
        from_top = (1 - self._bottom_share) * self._at(0, part)
        if self._model.file.components[part].particulate:
            return from_top
        return from_top + self._bottom_share * self._at(-1, part)

    def wasted(self, part: str) -> Symbol:
        return self._bottom_share * self._own("out.flow") * self._at(-1, part)

    @property
    def _indexes(self) -> range:
        return range(self._block.count)

    def _own(self, part: str) -> Symbol:
        return self._graph[f"{self._name}.{part}"]

    def _at(self, index: int, part: str) -> Symbol:
        return self._graph[f"{self._layers[index]}.{part}"]

    def _first_volume(self, index: int) -> Symbol:
        """The layers are equal, unless the top one must be larger to outlast the draw."""
        count = self._block.count
        volume = self._own("volume")
        least = self._graph.value(self._sbr.minimum_volume)
        top = ca.fmax(volume / count, volume - least + 0.25 * least / count)
        return top if index == 0 else (volume - top) / (count - 1)

    def _on_phase(self) -> Switch:
        phases = list(self._sbr.phases)
        wanted = sum(self._own("phase") == phases.index(phase) for phase in dict.fromkeys(self._block.phases))
        updates = {f"{self._name}.layered": wanted}
        for index, layer in enumerate(self._layers):
            updates[f"{layer}.volume"] = self._first_volume(index)
            updates |= {f"{layer}.{part}": self._own(part) for part in self._moving}
        return Switch(wait_for(wanted != self.active), updates)

    @cached_property
    def _bottom_share(self) -> Symbol:
        """Of the draw, such that both ends together remove the solids that the sludge age asks for."""
        solids = self._block.solids
        flow = ca.fmax(self._own("out.flow"), TRACE)
        wanted = self._own("wasting") * self._own("volume") * self._own(solids) / flow
        top, bottom = self._at(0, solids), self._at(-1, solids)
        most = ca.fmin(self._at(-1, "volume") / (EMPTYING * flow), 1)
        return ca.fmax(ca.fmin((wanted - top) / ca.fmax(bottom - top, TRACE), most), 0)

    def _growth(self, index: int) -> Symbol:
        shares = {0: 1 - self._bottom_share, self._block.count - 1: self._bottom_share}
        return -self._own("out.flow") * shares[index] if index in shares else 0

    @cached_property
    def _fluxes(self) -> list[Symbol]:
        """Out of each layer but the last, as the flow of that layer's water that would hold the solids."""
        graph = self._graph
        block = self._block
        solids = [ca.fmax(self._at(index, block.solids), 0) for index in self._indexes]
        unsettleable = graph.value(block.unsettleable)
        free = [own * sinking_speed(graph, block.settling, own, unsettleable) for own in solids]
        return [
            graph.value(self._sbr.area) * lesser_flux(free[index], free[index + 1]) / (solids[index] + TRACE)
            for index in self._indexes[:-1]
        ]

    def _sinking(self, index: int, part: str) -> Symbol:
        return self._fluxes[index] * self._at(index, part) if index in self._indexes[:-1] else 0

    def _rate(self, index: int, process: str) -> Symbol:
        return self._rates[index][process] if self._sbr.reactions else 0

    @cached_property
    def _rates(self) -> list[dict[str, Symbol]]:
        processes = self._model.file.processes
        return [{name: one.evaluate(step.rate) for name, step in processes.items()} for one in self._mixtures]

    def _change(self, index: int, part: str) -> Symbol:
        change = sum(
            self._rate(index, name) * self._coefficients(index, name)[part]
            for name, process in self._model.file.processes.items()
            if part in process.stoichiometry
        )
        if self._model.file.components[part].particulate:
            gain = self._sinking(index - 1, part) - self._sinking(index, part)
            change += gain / ca.fmax(self._at(index, "volume"), TRACE)
        return self.active * change


def _check(graph: Graph, plant: Plant, sbr: Sbr, block: Layers) -> None:
    require_composite(plant, block, "solids", block.solids)
    require_settling(graph, block.settling)
    graph.require_positive(block.unsettleable, or_zero=True)
    for name in block.phases:
        if name not in sbr.phases:
            raise block.error("phases", f'there is no phase "{name}".{suggest(name, sbr.phases)}')
        if sbr.phases[name].air or sbr.phases[name].fill:
            raise block.error("phases", f'"{name}" has air or a fill, which would stir the layers.')
    for name, phase in sbr.phases.items():
        if phase.draw and name not in block.phases:
            raise block.error("phases", f'"{name}" draws, so it must be one of them.')
