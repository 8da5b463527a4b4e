"""The names of equal tanks in series, taken as one unit."""

from functools import partial

from twin.files.expressions import Symbol
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Tank
from twin.plant.units.vessel import describe_vessel
from twin.plant.water import add_water, show_water


def cell_names(name: str, tank: Tank) -> list[str]:
    """A lone tank is its own cell."""
    return [name] if tank.count == 1 else [f"{name}.cell{number + 1}" for number in range(tank.count)]


def join_cells(graph: Graph, plant: Plant, name: str, tank: Tank) -> None:
    """Concentrations are those of the last cell. Masses and mass flows are sums."""
    model = plant.model.file
    cells = cell_names(name, tank)

    def total(part: str) -> Symbol:
        return sum(graph[f"{cell}.{part}"] for cell in cells)

    for part in (*model.components, "kla"):
        last = f"{cells[-1]}.{part}"
        graph.define(f"{name}.{part}", partial(graph.__getitem__, last), graph.units[last])
    add_water(graph, plant, name, tank)
    summed = ["volume", "oxygen_transfer", *(f"leak.{quantity}" for quantity in plant.model.conserved)]
    summed += [f"stripped.{part}" for part, component in model.components.items() if component.gas]
    if tank.biofilm:
        summed += [f"film.{kind}.{part}" for kind in ("uptake", "diffusion") for part in model.components]
        summed += [f"film.mass.{part}" for part in (*model.components, *model.composites)]
        summed += ["film.area", *(f"film.content.{quantity}" for quantity in plant.model.conserved)]
    for part in summed:
        graph.define(f"{name}.{part}", partial(total, part), graph.units.get(f"{cells[0]}.{part}"))
    for solids, formula in tank.measured.items():
        graph.held(f"{name}.measured_{solids}", partial(graph.value, formula))
    describe_vessel(graph, plant, name)
    show_water(graph, plant, name)
    if tank.kla or tank.air_flow:
        graph.signals.append(f"{name}.kla")
