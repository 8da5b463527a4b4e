"""Diffusion and reaction across the depth of one mixed tank's biofilm.

Every flow leaves one volume and enters another, so mass is conserved on any grid.
"""

from functools import cache, cached_property, partial

import casadi as ca

from twin.files.expressions import Symbol, sum_of_products
from twin.files.units import parse_unit
from twin.kinetics.mixture import Mixture
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Tank
from twin.plant.units.film.grid import FilmGrid, lay_grid
from twin.plant.units.film.roles import FilmRole
from twin.plant.units.film.signals import describe_film
from twin.plant.water import add_water, describe_rates


class Film:
    """The equations of one tank's biofilm.

    Defines the names under `WATER.film`. The water must lose `WATER.film.uptake.COMPONENT`.
    """

    def __init__(
        self, graph: Graph, plant: Plant, water: str, tank: Tank, roles: dict[str, FilmRole]
    ) -> None:
        assert tank.biofilm
        self.graph = graph
        self.model = plant.model
        self.water = water
        self.roles = roles
        self.tank = tank
        self.block = tank.biofilm
        self.layers = [f"{water}.film.layer{number + 1}" for number in range(self.block.layers)]
        for number, layer in enumerate(self.layers, 1):
            graph.describe(layer, f"{graph.label(water)}, film layer {number}")
            graph.describe(f"{layer}.depth", f"Depth of {graph.label(layer)}", parse_unit("mm"))
            describe_rates(graph, plant, layer)
        self._mixtures = [add_water(graph, plant, layer, tank) for layer in self.layers]
        self._processes = {
            name: process
            for name, process in self.model.file.processes.items()
            if tank.reactions and process.only_in != "water"
        }
        self._coefficients = cache(lambda at, process: self.model.coefficients(process, self._mixtures[at]))
        self._entering = cache(self._flow_into)
        self._detachment = cache(self._detachment_rate)
        for at in range(self.block.layers):
            self._add_layer(at)
        graph.define(f"{water}.film.area", lambda: self.grid.areas[0], parse_unit("m2"))
        for part in roles:
            graph.define(f"{water}.film.uptake.{part}", partial(self._uptake, part))
            graph.define(f"{water}.film.diffusion.{part}", partial(self._entering, 0, part))
        for part in (*roles, *self.model.file.composites):
            graph.define(f"{water}.film.mass.{part}", partial(self._mass, part))
        for quantity in self.model.conserved:
            graph.define(f"{water}.film.content.{quantity}", partial(self._content, quantity))
            graph.wrap(f"{water}.leak.{quantity}", partial(self._with_leak, quantity))
        describe_film(graph, plant, water)

    @cached_property
    def grid(self) -> FilmGrid:
        return lay_grid(self.graph, self.block, self.tank.count)

    def _add_layer(self, at: int) -> None:
        graph = self.graph
        layer = self.layers[at]
        graph.define(f"{layer}.depth", lambda: self.grid.depths[at], parse_unit("mm"))
        for process in self.model.file.processes:
            graph.define(f"{layer}.rate.{process}", partial(self._rate, at, process))
        for part, role in self.roles.items():
            name = f"{layer}.{part}"
            unit = self.model.file.components[part].unit
            if role.is_state:
                given = self.block.initial.get(part)
                start = partial(graph.value, given[at % len(given)], unit) if given else float
                graph.concentration(layer, part, start, partial(self._change, at, part))
            else:
                fixed = self.block.fixed.get(part)
                graph.define(name, partial(graph.value, fixed, unit) if fixed else float)

    def _at(self, at: int, part: str) -> Symbol:
        """The water comes before layer 0."""
        return self.graph[f"{self.water if at < 0 else self.layers[at]}.{part}"]

    def _rate(self, at: int, process: str) -> Symbol:
        return self._mixtures[at].evaluate(self._processes[process].rate) if process in self._processes else 0

    def _reaction(self, at: int, part: str) -> Symbol:
        return sum_of_products(
            (self._at(at, f"rate.{name}"), self._coefficients(at, name)[part])
            for name, process in self._processes.items()
            if part in process.stoichiometry
        )

    def _flow_into(self, at: int, part: str) -> Symbol:
        """The mass flow through the layer's face towards the water."""
        role = self.roles[part]
        growth = self.block.growth
        if at == len(self.layers) or role not in (FilmRole.DISSOLVED, FilmRole.SOLID):
            return 0
        drop = self._at(at - 1, part) - self._at(at, part)
        if role is FilmRole.DISSOLVED:
            return self.graph.value(self.block.diffusivity[part]) * self._opening(at) * drop
        assert growth
        if at == 0:
            return self.graph.value(growth.attachment) * self._at(-1, "volume") * self._at(-1, part)
        return self.graph.value(growth.diffusivity) * self.grid.openings[at] * drop

    def _opening(self, at: int) -> Symbol:
        """A solute's flow for a unit of its diffusivity and of the drop. Resistances in series add up."""
        block = self.block
        inside = self.graph.value(block.diffusivity_factor) * self.grid.openings[at]
        if at or not block.boundary_layer:
            return inside
        outside = self.graph.value(block.boundary_layer) / self.grid.areas[0]
        return 1 / (outside if block.mixed_surface else outside + 1 / inside)

    def _detachment_rate(self, at: int) -> Symbol:
        growth = self.block.growth
        value = self.graph.value
        assert growth
        excess = ca.fmax(self._at(at, growth.solids) / value(growth.capacity) - 1, 0)
        return value(growth.detachment) * self.grid.thicknesses[at] * excess**2 / (1 + excess)

    def _released(self, at: int, part: str) -> Symbol:
        """What a m³ of film gives to the water: detached solids, and what it makes but cannot hold."""
        if self.roles[part] is FilmRole.SOLID:
            return self._detachment(at) * self._at(at, part)
        return 0 if self.roles[part].is_state else self._reaction(at, part)

    def _storage(self, part: str) -> Symbol:
        """The mass in a m³ of film for a unit of concentration."""
        if self.model.file.components[part].particulate or self.roles[part] is FilmRole.BOUND:
            return 1
        adsorbed = self.block.adsorption.get(part)
        return self.graph.value(self.block.water_fraction) + (self.graph.value(adsorbed) if adsorbed else 0)

    def _change(self, at: int, part: str) -> Symbol:
        transport = (self._entering(at, part) - self._entering(at + 1, part)) * (1 / self.grid.volumes[at])
        return (transport + self._reaction(at, part) - self._released(at, part)) * (1 / self._storage(part))

    def _uptake(self, part: str) -> Symbol:
        released = (volume * self._released(at, part) for at, volume in enumerate(self.grid.volumes))
        return self._entering(0, part) - sum(released)

    def _mass(self, part: str) -> Symbol:
        if part in self.roles:
            held = sum(volume * self._at(at, part) for at, volume in enumerate(self.grid.volumes))
            return self._storage(part) * held
        return sum(volume * self._stored(at).lookup(part) for at, volume in enumerate(self.grid.volumes))

    def _stored(self, at: int) -> Mixture:
        """The layer, with every component counted per m³ of film."""
        outside = self._mixtures[at].outside
        return Mixture(
            self.model.file,
            lambda name: outside(name) * (self._storage(name) if name in self.roles else 1),
            clip=False,
        )

    def _content(self, quantity: str) -> Symbol:
        return sum(
            self._at(-1, f"film.mass.{part}") * self._mixtures[0].content(part, quantity)
            for part in self.roles
        )

    def _with_leak(self, quantity: str, of_water: Symbol) -> Symbol:
        return of_water + sum(
            volume * self._at(at, f"rate.{name}") * self.model.imbalance(name, quantity, self._mixtures[at])
            for at, volume in enumerate(self.grid.volumes)
            for name, process in self._processes.items()
            if quantity in process.leaks
        )
