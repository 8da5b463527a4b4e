"""What results show of a biofilm."""

from functools import partial

from twin.files.descriptions import label_of
from twin.files.expressions import Symbol
from twin.files.units import Unit, parse_unit, times
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.units import Tank
from twin.plant.units.film.roles import FilmRole


def describe_film(graph: Graph, plant: Plant, water: str) -> None:
    """Say what the names under `WATER.film` are."""
    film = f"the film of {graph.label(water)}"
    model = plant.model.file
    graph.describe(f"{water}.film.area", f"Area of {film}", parse_unit("m2"))
    kinds = {
        "mass": ("in", "m3"),
        "uptake": ("taken up by", "m3/d"),
        "diffusion": ("diffusing into", "m3/d"),
        "flux": ("flux into", "m/d"),
    }
    for part, block in (model.components | model.composites).items():
        own = f"{water}.{part}"
        for kind, (words, per) in kinds.items():
            name = f"{water}.film.{kind}.{part}"
            unit = times(graph.descriptions[own].unit, per)
            graph.describe(name, f"{label_of(part, block)} {words} {film}", unit)
            if own in graph.unsure:
                graph.unsure.add(name)


def show_film(graph: Graph, name: str, tank: Tank, cells: list[str], roles: dict[str, FilmRole]) -> None:
    """Fluxes and the masses of what grows; with `profiles`, every layer too."""
    film = tank.biofilm
    assert film

    def flux(part: str) -> Symbol:
        return graph[f"{name}.film.diffusion.{part}"] / graph[f"{name}.film.area"]

    def per(part: str, what: str) -> Unit:
        is_molar = graph.units[f"{name}.{part}"].dimension == parse_unit("mol/m3").dimension
        return parse_unit(("mol" if is_molar else "g") + what)

    for part, role in roles.items():
        shown = role is FilmRole.DISSOLVED
        graph.define(f"{name}.film.flux.{part}", partial(flux, part), per(part, "/(m2 d)"), shown=shown)
    growing = [part for part, role in roles.items() if role in (FilmRole.SOLID, FilmRole.BOUND)]
    for part in growing + ([film.growth.solids] if film.growth else []):
        graph.units[f"{name}.film.mass.{part}"] = per(part, "")
        graph.signals.append(f"{name}.film.mass.{part}")
    if tank.profiles:
        parts = ["depth", *(part for part, role in roles.items() if role.is_state)]
        numbers = range(1, film.layers + 1)
        graph.signals += [f"{cell}.film.layer{n}.{part}" for cell in cells for n in numbers for part in parts]
