"""A mixed tank of constant volume."""

from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.files.units import parse_unit
from twin.plant.blocks.units import Tank
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.units.outlets import add_outlets
from twin.plant.units.vessel import MixedVolume
from twin.plant.water import require_composite


def add_tank(graph: Graph, plant: Plant, name: str, block: Tank) -> None:
    model = plant.model.file

    def own(part: str) -> Symbol:
        return graph[f"{name}.{part}"]

    def passing() -> Symbol:
        """Carriers keep solids up to their capacity, and let the surplus go."""
        if not (carriers := block.carriers):
            return 1
        require_composite(plant, carriers, "solids", carriers.solids)
        solids = own(carriers.solids)
        surplus = ca.fmax(solids - graph.value(carriers.capacity), 0)
        return surplus**2 / ((surplus + graph.value(carriers.softness)) * ca.fmax(solids, 0) + 1e-30)

    def leaving(stream: str, part: str) -> Symbol:
        return own(part) * (own("passing") if model.components[part].particulate else 1)

    def transport(part: str) -> Symbol:
        return (own(f"load.{part}") - own("flow") * own(f"out.{part}")) / own("volume")

    graph.define(f"{name}.volume", partial(graph.value, block.volume), parse_unit("m3"))
    graph.define(f"{name}.passing", passing)
    graph.require_positive(block.volume)
    MixedVolume(graph, plant, name, block, transport)
    add_outlets(graph, plant, name, block, leaving)
