"""What tanks and SBRs share: reactions, aeration, stripping and doses in one mixed volume."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import casadi as ca

from twin.files.descriptions import label_of
from twin.files.expressions import Symbol, sum_of_products
from twin.files.units import parse_unit, times
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Sbr, Tank, Vessel
from twin.plant.units.saturation import require_saturation, site_saturation, standard_saturation
from twin.plant.water import (
    add_water,
    describe_rates,
    require_components,
    require_composite,
    require_own_parameters,
    show_water,
)

OXYGEN_IN_AIR = 299.0  # g in a normal cubic metre of dry air
LARGEST_ALPHA = 3.0  # surface aerators pass 1, and a temperature factor may be part of it
# Of a mixed volume, for the everyday figures. The colon keeps these apart from every name in a model.
DOSE = "{}:dose.{}"
OXYGEN_UPTAKE = "{}:oxygen_uptake"
OXYGEN_SATURATION = "{}:oxygen_saturation"


def describe_vessel(graph: Graph, plant: Plant, name: str) -> None:
    """Say what the names of a mixed volume are, or those of several in series."""
    where = graph.label(name)
    graph.describe(f"{name}.volume", f"Volume in {where}", parse_unit("m3"))
    graph.describe(f"{name}.kla", f"kLa in {where}", parse_unit("1/d"))
    graph.describe(f"{name}.oxygen_transfer", f"Oxygen transfer in {where}", parse_unit("kg O2/d"))
    for part, component in plant.model.file.components.items():
        if component.gas:
            label = f"{label_of(part, component)} stripped from {where}"
            graph.describe(f"{name}.stripped.{part}", label, times(component.unit, "m3/d"))
    describe_rates(graph, plant, name)


class MixedVolume:
    """The equations of one mixed volume.

    Needs `NAME.volume`. `transport` gives the rate at which flows change a concentration.
    """

    def __init__(
        self, graph: Graph, plant: Plant, name: str, block: Vessel, transport: Callable[[str], Symbol]
    ) -> None:
        self.graph = graph
        self.model = plant.model
        self.name = name
        self.block = block
        self._transport = transport
        for key in ("initial", "fixed", "doses"):
            require_components(plant, block, key, getattr(block, key))
        require_own_parameters(graph, plant, block)
        self._mixture = add_water(graph, plant, name, block)
        self._coefficients = cache(lambda process: self.model.coefficients(process, self._mixture))
        for part in self.model.file.components:
            self._add_component(part)
        for process in self.model.file.processes:
            graph.define(f"{name}.rate.{process}", partial(self._rate, process))
        for quantity in self.model.conserved:
            graph.define(f"{name}.leak.{quantity}", partial(self._leak, quantity))
        show_water(graph, plant, name)
        if block.pH or plant.file.pH:
            graph.signals.append(f"{name}.pH")
        self._add_aeration()
        describe_vessel(graph, plant, name)
        self._add_measured(plant)

    def own(self, part: str) -> Symbol:
        return self.graph[f"{self.name}.{part}"]

    def _add_component(self, part: str) -> None:
        graph = self.graph
        component = self.model.file.components[part]
        name = f"{self.name}.{part}"
        if dose := self.block.doses.get(part):
            mass_flow = replace(dose, expects=times(component.unit, "m3/d"))
            graph.define(DOSE.format(self.name, part), partial(graph.value, mass_flow))
        if fixed := self.block.fixed.get(part):
            graph.define(name, partial(graph.value, fixed, component.unit))
            return
        initial = self.block.initial.get(part)
        if initial and not component.signed:
            graph.require_positive(initial, or_zero=True)
        start = partial(graph.value, initial, component.unit) if initial else float
        graph.concentration(self.name, part, start, partial(self._change, part))

    def _add_measured(self, plant: Plant) -> None:
        components = self.model.file.components
        for solids, formula in self.block.measured.items():
            require_composite(plant, self.block, "measured", solids)
            terms = self.model.file.composites[solids].value.names & components.keys()
            if not all(components[term].particulate for term in terms):
                raise formula.error(
                    f"{solids} holds dissolved matter. Give a measure of solids, such as TSS."
                )
            self.graph.require_positive(formula)
            self.graph.held(f"{self.name}.measured_{solids}", partial(self.graph.value, formula))

    def _add_aeration(self) -> None:
        graph = self.graph
        block = self.block
        model = self.model.file
        aerated = block.kla or block.air_flow
        if aerated and not model.oxygen:
            raise aerated.error(f'the model {model.name} names no "oxygen" component.')
        if aerated:
            graph.require_positive(aerated, or_zero=True)
        if alpha := block.alpha:
            graph.require_positive(alpha)
            too_large = alpha.error(f"{alpha.text} is no alpha factor. Write it like 0.6 or 60 %.")
            graph.checks.append((lambda: graph.value(alpha) <= LARGEST_ALPHA, too_large))
        if block.oxygen_saturation:
            require_saturation(graph, block.oxygen_saturation)
        graph.define(OXYGEN_UPTAKE.format(self.name), self._oxygen_uptake)
        graph.define(OXYGEN_SATURATION.format(self.name), self._saturation)
        graph.define(f"{self.name}.kla", self._kla, parse_unit("1/d"), shown=bool(aerated))
        graph.define(f"{self.name}.oxygen_transfer", self._oxygen_transfer, parse_unit("kg/d"))
        for part, component in model.components.items():
            if component.gas:
                graph.define(f"{self.name}.stripped.{part}", partial(self._stripped, part))

    def _kla(self) -> Symbol:
        """In clean water, if the vessel has an alpha."""
        block = self.block
        value = self.graph.value
        if block.air_flow and block.transfer_efficiency:
            supply = OXYGEN_IN_AIR * value(block.transfer_efficiency) * ca.fmax(value(block.air_flow), 0)
            site = block.oxygen_saturation
            rated_at = standard_saturation(self.graph, site) if site else self._saturation()
            return supply / (self.own("volume") * rated_at)
        if not block.kla:
            return 0
        return value(block.kla) * (self.own("air") if isinstance(block, Sbr) else 1)

    def _kla_in_sludge(self) -> Symbol:
        alpha = self.block.alpha
        return self.graph.value(alpha) * self.own("kla") if alpha else self.own("kla")

    def _saturation(self) -> Symbol:
        if site := self.block.oxygen_saturation:
            return site_saturation(self.graph, site, self.own("T"))
        assert self.model.file.oxygen
        return self._mixture.evaluate(self.model.file.oxygen.saturation)

    def _oxygen_transfer(self) -> Symbol:
        oxygen = self.model.file.oxygen
        if not oxygen or self.own("kla").is_zero():
            return 0
        return self._kla_in_sludge() * (self._saturation() - self.own(oxygen.component)) * self.own("volume")

    def _oxygen_uptake(self) -> Symbol:
        """For each m³ of water, by what floats in it and by any film."""
        assert self.model.file.oxygen
        part = self.model.file.oxygen.component
        has_film = isinstance(self.block, Tank) and self.block.biofilm
        by_film = self.own(f"film.uptake.{part}") / self.own("volume") if has_film else 0
        return by_film - self._reaction(part)

    def _stripped(self, part: str) -> Symbol:
        gas = self.model.file.components[part].gas
        evaluate = self._mixture.evaluate
        assert gas
        if self.own("kla").is_zero():
            return 0
        excess = (evaluate(gas.volatile) if gas.volatile else self.own(part)) - evaluate(gas.saturation)
        return evaluate(gas.kla_ratio) * self._kla_in_sludge() * excess * self.own("volume")

    def _rate(self, process: str) -> Symbol:
        if self.model.file.processes[process].only_in == "film":
            return 0
        return self._mixture.evaluate(self.model.file.processes[process].rate) if self.block.reactions else 0

    def _leak(self, quantity: str) -> Symbol:
        """What the processes that are declared to leak make of a conserved quantity, as a mass flow."""
        return self.own("volume") * sum(
            self.own(f"rate.{name}") * self.model.imbalance(name, quantity, self._mixture)
            for name, process in self.model.file.processes.items()
            if quantity in process.leaks
        )

    def _reaction(self, part: str) -> Symbol:
        return sum_of_products(
            (self.own(f"rate.{name}"), self._coefficients(name)[part])
            for name, process in self.model.file.processes.items()
            if part in process.stoichiometry and self.block.reactions
        )

    def _change(self, part: str) -> Symbol:
        model = self.model.file
        reaction = self._reaction(part)
        added = ca.SX(0)
        if part in self.block.doses:
            added += self.graph[DOSE.format(self.name, part)]
        if model.oxygen and part == model.oxygen.component:
            added += self.own("oxygen_transfer")
        if model.components[part].gas:
            added -= self.own(f"stripped.{part}")
        return self._transport(part) + reaction + added / self.own("volume")
