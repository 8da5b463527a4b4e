"""The names of the everyday figures. They are no part of the equations unless a formula reads them."""

from collections.abc import Callable
from functools import cache, partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.files.schema import names_read
from twin.files.units import parse_unit, times
from twin.plant.figures.line import Line
from twin.plant.figures.solids import Measures
from twin.plant.flows import streams_of
from twin.plant.graph import EverydayFigure, Graph, Maker
from twin.plant.lines import recycle_lines
from twin.plant.loading import Plant
from twin.plant.schema.units import Sbr, Separator, Settler, Tank, Vessel
from twin.plant.units.series import cell_names
from twin.plant.units.vessel import OXYGEN_SATURATION, OXYGEN_UPTAKE

LARGEST = 1e4  # of a ratio in d or 1/d; a formula gets this where it would be infinite
TRACE = 1e-3  # g/m³ of sludge, below which there is none


def add_figures(graph: Graph, plant: Plant) -> None:
    """Call when all other names are declared, since those win. What the file reads, all results show."""
    names = _FigureNames(graph, plant)
    names.add_volatile_solids()
    for line in recycle_lines(plant.file.units):
        names.add_line(line)
    file = plant.file
    wanted = names_read(file) | file.tracking.lab.keys()
    wanted |= {alarm.signal for alarm in file.alarms.values()}
    wanted |= {limit.signal for limit in file.forecast.limits.values()}
    graph.signals += [name for name in names.declared if name in wanted]


class _FigureNames:
    """Declares the figures that a plant's model and layout allow."""

    def __init__(self, graph: Graph, plant: Plant) -> None:
        self._graph = graph
        self._plant = plant
        self._model = plant.model.file
        self._measures = Measures(graph, self._model)
        self.declared: list[str] = []

    def add_volatile_solids(self) -> None:
        if not self._measures.has_vss:
            return
        units = self._plant.file.units
        shown = set(self._graph.signals)
        first = next(iter(self._model.components))
        places = dict.fromkeys([*(stream.name for stream in streams_of(self._plant)), *units], "1")
        for name, unit in units.items():
            for kind, part, per in (
                (Sbr, "wasted", "m3/d"),
                (Separator, "removed", "m3/d"),
                (Settler, "held", "m3"),
            ):
                if isinstance(unit, kind):
                    places[f"{name}.{part}"] = per
        for place, per in places.items():
            figure = EverydayFigure(partial(self._measures.vss, place))
            own = times(parse_unit("g/m3"), per).text
            self._add(place, "VSS", "VSS", own, figure, shown=f"{place}.{first}" in shown)

    def add_line(self, names: list[str]) -> None:
        line = Line(self._graph, self._plant, names, self._measures)
        inflow = cache(line.inflow)
        shared = self._of_sludge(line) if self._measures.has_sludge and not line.is_film_alone else {}
        whole = EverydayFigure(lambda: sum(map(line.volume, line.vessels)), inflow)
        for name, vessel in line.vessels.items():
            self._add(name, "HRT", "HRT", "h", EverydayFigure(partial(line.volume, name), inflow))
            self._add(name, "line_HRT", "HRT", "h", whole, shown=len(line.vessels) > 1, of_line=True)
            for part, (label, unit, figure) in shared.items():
                self._add(name, part, label, unit, figure, shown=bool(figure.below), of_line=True)
            if self._model.oxygen:
                self._add_oxygen(name, vessel)

    def _of_sludge(self, line: Line) -> dict[str, tuple[str, str, EverydayFigure]]:
        measures = self._measures
        mass = cache(partial(line.held, measures.sludge))
        loss = cache(line.sludge_loss)

        def if_any(term: Maker) -> Maker:
            """A ratio of two traces would be noise."""
            return cache(lambda: ca.if_else(mass() > TRACE * line.held(lambda _: 1), term(), 0))

        figures = {"SRT": ("SRT", "d", EverydayFigure(if_any(mass), if_any(loss)))}
        if self._model.oxygen:
            aerobic = EverydayFigure(if_any(line.aerobic_sludge), if_any(loss))
            figures["aerobic_SRT"] = ("Aerobic SRT", "d", aerobic)
        if measures.has_cod and measures.has_vss:
            loading = EverydayFigure(cache(line.cod_load), if_any(partial(line.held, measures.vss)))
            figures["F_M"] = ("F/M", "kg COD/(kg VSS d)", loading)
        if measures.has_tss:
            figures["sludge_mass"] = ("Sludge mass", "kg", EverydayFigure(mass))
            figures["sludge_loss"] = ("Sludge loss", "kg/d", EverydayFigure(loss))
        return figures

    def _add_oxygen(self, name: str, vessel: Vessel) -> None:
        graph = self._graph
        cells = cell_names(name, vessel) if isinstance(vessel, Tank) else [name]

        def mean(part: str) -> Callable[[], Symbol]:
            return lambda: sum(graph[part.format(cell)] for cell in cells) / len(cells)

        self._add(
            name, "OUR", "OUR", "g O2/(m3 h)", EverydayFigure(mean(OXYGEN_UPTAKE)), shown=vessel.reactions
        )
        if vessel.kla or vessel.air_flow:
            saturation = EverydayFigure(mean(OXYGEN_SATURATION))
            is_own = bool(vessel.oxygen_saturation)
            self._add(name, "oxygen_saturation", "Oxygen saturation", "g O2/m3", saturation, shown=is_own)

    def _add(
        self,
        place: str,
        part: str,
        label: str,
        unit: str,
        figure: EverydayFigure,
        *,
        shown: bool = True,
        of_line: bool = False,
    ) -> None:
        graph = self._graph
        name = f"{place}.{part}"
        if name in graph or name in graph.descriptions:
            return
        graph.define(name, partial(_at_present, figure), parse_unit(unit))
        graph.describe(name, f"{label} {'of the line through' if of_line else 'in'} {graph.label(place)}")
        self.declared.append(name)
        if shown:
            graph.figures[name] = figure


def _at_present(figure: EverydayFigure) -> Symbol:
    """Always finite, since a KPI may integrate it."""
    if not figure.below:
        return figure.above()
    above = ca.fmax(figure.above(), 0)
    return above / ca.fmax(ca.fmax(figure.below(), above / LARGEST), 1e-30)
