"""What a line holds, takes in and loses. A line is the units that share a recycle, or else one unit."""

from collections.abc import Callable

import casadi as ca

from twin.files.expressions import Symbol
from twin.plant.figures.solids import Measures
from twin.plant.flows import streams_of
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Sbr, Separator, Tank, Vessel
from twin.plant.units.series import cell_names

AEROBIC = 0.2  # g O2/m³, above which water counts as aerobic


class Line:
    """Sums over a line. Its tanks and SBRs count, and not the sludge that lies in a settler.

    An SBR fills and wastes in bursts, so it counts with the means of its cycle as that is planned.
    """

    def __init__(self, graph: Graph, plant: Plant, names: list[str], measures: Measures) -> None:
        self._graph = graph
        self._plant = plant
        self._measures = measures
        self._units = {name: plant.file.units[name] for name in names}
        self.vessels = {name: unit for name, unit in self._units.items() if isinstance(unit, Vessel)}
        self._batches = {name: unit for name, unit in self._units.items() if isinstance(unit, Sbr)}
        self._streams = streams_of(plant)
        own = {f"{name}.{key}" for name, unit in self._units.items() for key in ("out", *unit.branches)}
        self._entering = [one.name for one in self._streams if one.to in names and one.name not in own]
        self._leaving = [one.name for one in self._streams if one.to not in names and one.name in own]
        self._decants = {f"{name}.out" for name in self._batches}

    @property
    def is_film_alone(self) -> bool:
        """Its biomass grows on a surface, and what floats only passes through."""
        return all(isinstance(unit, Tank) and unit.biofilm for unit in self._units.values())

    def volume(self, name: str) -> Symbol:
        """Of an SBR, when it is full."""
        if batch := self._batches.get(name):
            return self._graph.value(batch.minimum_volume) + self._exchanged(name)
        return self._graph[f"{name}.volume"]

    def inflow(self) -> Symbol:
        return self._fed(lambda _: 1)

    def cod_load(self) -> Symbol:
        doses = (
            self._measures.dosed_cod(self._cells(name)[0], own.doses.keys() - own.fixed.keys())
            for name, own in self.vessels.items()
        )
        return self._fed(self._measures.cod) + sum(doses)

    def held(self, measure: Callable[[str], Symbol]) -> Symbol:
        return sum(self._mass(cell, measure) for name in self.vessels for cell in self._cells(name))

    def aerobic_sludge(self) -> Symbol:
        cells = [cell for name in self.vessels for cell in self._cells(name)]
        return sum(self._aerobic_share(cell) * self._mass(cell, self._measures.sludge) for cell in cells)

    def sludge_loss(self) -> Symbol:
        """With the waste sludge and the effluent. An SBR's `sludge_age` covers both."""
        graph = self._graph
        sludge = self._measures.sludge
        flows = [graph[f"{one}.flow"] * sludge(one) for one in self._leaving if one not in self._decants]
        flows += [
            sludge(f"{name}.removed") for name, own in self._units.items() if isinstance(own, Separator)
        ]
        flows += [
            self._mass(name, sludge) / graph.value(own.sludge_age) for name, own in self._batches.items()
        ]
        return sum(flows)

    def _cells(self, name: str) -> list[str]:
        unit = self.vessels[name]
        return cell_names(name, unit) if isinstance(unit, Tank) else [name]

    def _mass(self, cell: str, measure: Callable[[str], Symbol]) -> Symbol:
        return self._graph[f"{cell}.volume"] * measure(cell)

    def _aerobic_share(self, cell: str) -> Symbol:
        if cell in self._batches:
            return self._over_cycle(cell, self._graph[f"{cell}.air"])
        oxygen = self._plant.model.file.oxygen
        assert oxygen
        return self._graph[f"{cell}.{oxygen.component}"] > AEROBIC

    def _fed(self, measure: Callable[[str], Symbol]) -> Symbol:
        return sum(self._spread(self._graph[f"{stream}.flow"] * measure(stream)) for stream in self._entering)

    def _spread(self, flow: Symbol) -> Symbol:
        """What the feed or the decanter of any SBR moves is spread over its cycle."""
        graph = self._graph
        for name, unit in self._plant.file.units.items():
            if isinstance(unit, Sbr) and self._is_moved_by(name, flow):
                draw_time = sum(graph.value(phase.duration) for phase in unit.phases.values() if phase.draw)
                decanting = graph.rows[f"{name}.draw_flow"].symbol
                flow = self._over_cycle(
                    name, ca.substitute(flow, decanting, self._exchanged(name) / draw_time)
                )
        return flow

    def _is_moved_by(self, name: str, flow: Symbol) -> bool:
        """The feed and the decanter are what stops when a phase is overdue. A dosing pump goes on."""
        return bool(ca.depends_on(flow, self._graph.rows[f"{name}.overdue"].symbol))

    def _exchanged(self, name: str) -> Symbol:
        """The volume that an SBR takes in, and gives off, in a cycle."""
        flows = [self._graph[f"{stream.name}.flow"] for stream in self._streams if stream.to == name]
        means = (self._over_cycle(name, flow) if self._is_moved_by(name, flow) else flow for flow in flows)
        return sum(means) * self._graph[f"{name}.cycle_length"]

    def _over_cycle(self, name: str, value: Symbol) -> Symbol:
        """The mean of what a value would be in each phase of an SBR."""
        graph = self._graph
        batch = self._plant.file.units[name]
        assert isinstance(batch, Sbr)
        rows = ca.vertcat(*(graph.rows[f"{name}.{row}"].symbol for row in ("phase", "hold", "overdue")))
        total = 0
        for index, (key, phase) in enumerate(batch.phases.items()):
            lasted = f"{name}.phase.{key}.lasted"
            duration = graph[lasted] if lasted in graph else graph.value(phase.duration)
            total += duration * ca.substitute(ca.SX(value), rows, ca.SX([index, 0, 0]))
        return total / graph[f"{name}.cycle_length"]
