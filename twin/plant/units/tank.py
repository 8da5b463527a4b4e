"""A mixed tank of constant volume, or several equal ones in series."""

from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Tank
from twin.plant.units.film.diffusion import Film
from twin.plant.units.film.roles import assign_roles, require_possible
from twin.plant.units.film.signals import describe_film, show_film
from twin.plant.units.outlets import add_outlets
from twin.plant.units.pulses import add_pulses
from twin.plant.units.series import cell_names, join_cells
from twin.plant.units.vessel import MixedVolume
from twin.plant.water import require_composite


def add_tank(graph: Graph, plant: Plant, name: str, block: Tank) -> None:
    cells = cell_names(name, block)
    graph.require_positive(block.volume)
    shown_before = len(graph.signals)
    for number, cell in enumerate(cells if cells[1:] else (), 1):
        graph.describe(cell, f"{graph.label(name)}, cell {number}")
    for cell, before in zip(cells, [None, *cells], strict=False):
        # Doses go into the first cell.
        _add_cell(
            graph, plant, name, block.model_copy(update={"doses": {}}) if before else block, cell, before
        )
    if film := block.biofilm:
        if block.measured:
            raise block.error("measured", 'would scale the film\'s solids too. Give the film an "initial".')
        roles = assign_roles(plant, film)
        require_possible(graph, plant, film)
        for cell in cells:
            Film(graph, plant, cell, block, roles)
    if cells[1:]:
        if not block.profiles:
            del graph.signals[shown_before:]
        join_cells(graph, plant, name, block)
    if film:
        describe_film(graph, plant, name)
        show_film(graph, name, block, cells, roles)
    add_pulses(graph, plant, cells[0], block)
    add_outlets(graph, plant, name, block, lambda _, part: graph[f"{cells[-1]}.leaving.{part}"])


def _add_cell(graph: Graph, plant: Plant, name: str, block: Tank, cell: str, before: str | None) -> None:
    model = plant.model.file

    def own(part: str) -> Symbol:
        return graph[f"{cell}.{part}"]

    def passing() -> Symbol:
        """Carriers keep solids up to their capacity, and let the surplus go."""
        if not (carriers := block.carriers):
            return 1
        require_composite(plant, carriers, "solids", carriers.solids)
        solids = own(carriers.solids)
        surplus = ca.fmax(solids - graph.value(carriers.capacity), 0)
        return surplus**2 / ((surplus + graph.value(carriers.softness)) * ca.fmax(solids, 0) + 1e-30)

    def leaving(part: str) -> Symbol:
        return own(part) * (own("passing") if model.components[part].particulate else 1)

    def transport(part: str) -> Symbol:
        flow = graph[f"{name}.flow"]
        load = flow * graph[f"{before}.leaving.{part}"] if before else graph[f"{name}.load.{part}"]
        taken_up = own(f"film.uptake.{part}") if block.biofilm else 0
        return (load - flow * own(f"leaving.{part}") - taken_up) / own("volume")

    graph.define(f"{cell}.volume", lambda: graph.value(block.volume) / block.count, parse_unit("m3"))
    graph.define(f"{cell}.passing", passing)
    for part in model.components:
        graph.define(f"{cell}.leaving.{part}", partial(leaving, part))
    MixedVolume(graph, plant, cell, block, transport)
    if block.air_flow:
        graph.wrap(f"{cell}.kla", lambda with_all_air: with_all_air / block.count)
