"""The oxygen that water can hold, by its temperature and the pressure on the bubbles."""

import casadi as ca

from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.schema.units import OxygenSaturation

ATMOSPHERE = 10.33  # m of water
STANDARD_TEMPERATURE = 20.0  # °C, at which makers rate their diffusers
HIGHEST = 6000.0  # m
# The logarithm of g/m³ in fresh water under one atmosphere, in powers of 1/K (Benson and Krause 1984).
_SOLUBILITY = (-139.34411, 1.575701e5, -6.642308e7, 1.243800e10, -8.621949e11)


def require_saturation(graph: Graph, block: OxygenSaturation) -> None:
    graph.require_positive(block.depth, or_zero=True)
    graph.require_positive(block.beta)
    graph.require_share(block.beta)
    too_far = block.altitude.error(f"{block.altitude.text} is not within {HIGHEST:g} m of sea level.")
    graph.checks.append((lambda: ca.fabs(graph.value(block.altitude)) <= HIGHEST, too_far))


def site_saturation(graph: Graph, block: OxygenSaturation, temperature: Symbol) -> Symbol:
    """In the plant's own water, under the air pressure of the standard atmosphere at its altitude."""
    air_pressure = (1 - 2.25577e-5 * graph.value(block.altitude)) ** 5.25588
    return graph.value(block.beta) * _solubility(temperature) * (air_pressure + _head(graph, block))


def standard_saturation(graph: Graph, block: OxygenSaturation) -> Symbol:
    """In clean water at 20 °C and sea level, with the diffusers at the same depth."""
    return _solubility(STANDARD_TEMPERATURE) * (1 + _head(graph, block))


def _solubility(temperature: Symbol) -> Symbol:
    kelvin = temperature + 273.15
    return ca.exp(sum(factor / kelvin**power for power, factor in enumerate(_SOLUBILITY)))


def _head(graph: Graph, block: OxygenSaturation) -> Symbol:
    """In atmospheres. On its way up, a bubble is on average at half the diffusers' depth."""
    return graph.value(block.depth) / 2 / ATMOSPHERE
