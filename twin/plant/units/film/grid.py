"""The finite volumes of a biofilm. They are symbols, so the geometry can change without a rebuild."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.schema.film import Biofilm


@dataclass(frozen=True)
class FilmGrid:
    """The geometry of a film's layers. Each list has an entry for each layer, from the water to the wall."""

    thicknesses: list[Symbol]
    depths: list[Symbol]  # of the centres
    volumes: list[Symbol]
    areas: list[Symbol]  # of the face towards the water
    openings: list[Symbol]  # that face's area over the distance to the centre before, or to the surface


def lay_grid(graph: Graph, block: Biofilm, count: int) -> FilmGrid:
    """The grid in one of `count` tanks that share the film equally."""
    whole = graph.value(block.thickness)
    grading = graph.value(block.grading)
    weights = list(accumulate([1.0, *[grading] * (block.layers - 1)], lambda one, ratio: one * ratio))
    first = whole / sum(weights)
    thicknesses = [first * weight for weight in weights]
    faces = [0.0, *accumulate(thicknesses)]
    depths = [(near + far) / 2 for near, far in pairwise(faces)]

    def area_at(depth: Symbol) -> Symbol:
        if pipe := block.pipe:
            radius = graph.value(pipe.diameter) / 2 - whole + depth
            return 2 * math.pi * radius * graph.value(pipe.length) / count
        assert block.area
        return graph.value(block.area) / count

    areas = [area_at(face) for face in faces[:-1]]
    volumes = [area_at(depth) * thickness for depth, thickness in zip(depths, thicknesses, strict=True)]
    gaps = [far - near for near, far in pairwise([0.0, *depths])]
    openings = [area / gap for area, gap in zip(areas, gaps, strict=True)]
    return FilmGrid(thicknesses, depths, volumes, areas, openings)
