"""The streams that leave a unit."""

from collections.abc import Callable
from functools import partial

from twin.files.descriptions import label_of
from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import UnitBlock
from twin.plant.water import add_water


def add_outlets(
    graph: Graph, plant: Plant, name: str, block: UnitBlock, leaving: Callable[[str, str], Symbol]
) -> None:
    """`leaving` gives a component's concentration in "out" or in a branch."""
    graph.describe(f"{name}.out", f"the outflow of {graph.label(name)}")
    for key, branch in block.branches.items():
        graph.describe(f"{name}.{key}", label_of(key, branch))
    for stream in ("out", *block.branches):
        for part in plant.model.file.components:
            graph.define(f"{name}.{stream}.{part}", partial(leaving, stream, part))
        add_water(graph, plant, f"{name}.{stream}", block)
