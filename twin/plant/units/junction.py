"""A point where streams meet or part. It has no volume."""

from functools import partial

import casadi as ca

from twin.files.expressions import Symbol
from twin.plant.flows import streams_of
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Junction, UnitBlock
from twin.plant.units.outlets import add_outlets
from twin.plant.water import add_water, show_water


def add_junction(graph: Graph, plant: Plant, name: str, block: Junction) -> None:
    add_mixed_feed(graph, plant, name, block)
    show_water(graph, plant, name)
    add_outlets(graph, plant, name, block, lambda _, part: graph[f"{name}.{part}"])


def add_mixed_feed(graph: Graph, plant: Plant, name: str, block: UnitBlock) -> None:
    """Define `NAME.COMPONENT` as the mixture of what flows in. With no flow, a lone feed still shows."""
    feeds = [stream.name for stream in streams_of(plant) if stream.to == name]

    def mixed(part: str) -> Symbol:
        if len(feeds) == 1:
            return graph[f"{feeds[0]}.{part}"]
        return graph[f"{name}.load.{part}"] / ca.fmax(graph[f"{name}.flow"], 1e-12)

    for part in plant.model.file.components:
        graph.define(f"{name}.{part}", partial(mixed, part))
    add_water(graph, plant, name, block)
