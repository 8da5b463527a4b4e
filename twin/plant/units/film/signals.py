"""What results show of a biofilm."""

from functools import partial

from twin.files.expressions import Symbol
from twin.files.units import Unit, parse_unit
from twin.plant.graph import Graph
from twin.plant.schema.units import Tank
from twin.plant.units.film.roles import FilmRole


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
