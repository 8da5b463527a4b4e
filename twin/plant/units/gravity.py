"""How fast sludge sinks, after Takács, Patry and Nolasco (1991)."""

import casadi as ca

from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.schema.units import Settling

ROUNDING = 0.005  # of a flux


def require_settling(graph: Graph, block: Settling) -> None:
    for formula in (block.velocity, block.max_velocity, block.hindered, block.flocculant):
        graph.require_positive(formula, or_zero=True)


def sinking_speed(graph: Graph, block: Settling, solids: Symbol, unsettleable: Symbol) -> Symbol:
    excess = ca.fmax(solids - unsettleable, 0)
    shape = ca.exp(-graph.value(block.hindered) * excess) - ca.exp(-graph.value(block.flocculant) * excess)
    return ca.fmin(ca.fmax(graph.value(block.velocity) * shape, 0), graph.value(block.max_velocity))


def lesser_flux(upper: Symbol, lower: Symbol) -> Symbol:
    """The smaller of two, with the corner rounded. It is exact where they are equal or differ by more.

    Layers below the feed come to rest at equal fluxes, and on a sharp corner a solver chatters there.
    """
    gap = ca.fabs(upper - lower)
    near = ca.fmin(gap / (ROUNDING * ca.fmax(upper, lower) + 1e-30), 1)
    return ca.fmin(upper, lower) + gap * (1 - near) ** 2 / 2
