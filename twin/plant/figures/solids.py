"""Measures of sludge and of its food, for a model that may lack composites for them."""

from collections.abc import Iterable
from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.kinetics.mixture import Mixture
from twin.kinetics.schema import ModelFile
from twin.plant.graph import Graph
from twin.plant.units.vessel import DOSE

COD_IN_VSS = 1.48  # g/g, usual for activated sludge


class Measures:
    """Each is a sum over a place's components, so it is a mass flow where those are."""

    def __init__(self, graph: Graph, model: ModelFile) -> None:
        self._graph = graph
        self._model = model
        self._own = model.components.keys() | model.composites.keys()
        self._biomass = [part for part, own in model.components.items() if own.biomass]
        self._with_cod = [part for part, own in model.components.items() if "COD" in own.contents]
        self._organic_solids = [part for part in self._with_cod if model.components[part].particulate]
        self.has_tss = "TSS" in self._own
        self.has_vss = "VSS" in self._own or bool(self._organic_solids)
        self.has_sludge = self.has_tss or bool(self._biomass)
        self.has_cod = "COD" in self._own or bool(self._with_cod)

    def sludge(self, place: str) -> Symbol:
        """TSS, or else the biomass."""
        if self.has_tss:
            return self._graph[f"{place}.TSS"]
        return sum(self._graph[f"{place}.{part}"] for part in self._biomass)

    def vss(self, place: str) -> Symbol:
        if "VSS" in self._own:
            return self._graph[f"{place}.VSS"]
        organic = self._cod_in(place, self._organic_solids) / COD_IN_VSS
        return ca.fmin(organic, self.sludge(place)) if self.has_tss else organic

    def cod(self, place: str) -> Symbol:
        return self._graph[f"{place}.COD"] if "COD" in self._own else self._cod_in(place, self._with_cod)

    def dosed_cod(self, place: str, parts: Iterable[str]) -> Symbol:
        return sum(
            self._cod_of(place, part) * self._graph[DOSE.format(place, part)] for part in sorted(parts)
        )

    def _cod_in(self, place: str, parts: list[str]) -> Symbol:
        return sum(self._cod_of(place, part) * self._graph[f"{place}.{part}"] for part in parts)

    def _cod_of(self, place: str, part: str) -> Symbol:
        """As a lab finds it: oxygen and nitrate, whose contents are negative, do not count."""
        mixture = Mixture(self._model, partial(self._outside, place), clip=False)
        return ca.fmax(mixture.content(part, "COD"), 0)

    def _outside(self, place: str, name: str) -> Symbol:
        return self._graph[name if name in self._model.parameters else f"{place}.{name}"]
