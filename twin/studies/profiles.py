"""Concentrations across the depth of a plant's biofilms."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from twin.plant.loading import Plant
from twin.plant.schema.units import Tank
from twin.plant.units.series import cell_names
from twin.runs.results.result import Result


@dataclass(frozen=True)
class Profile:
    """One cell's film. Each list runs from the surface to the wall."""

    depth_mm: list[float]
    film: dict[str, list[float]]
    water: dict[str, float]


def with_profiles(plant: Plant) -> Plant:
    """The plant with every layer among its signals."""
    films = {name: tank.model_copy(update={"profiles": True}) for name, tank in _films(plant)}
    if not films:
        raise plant.file.error("units", 'no tank has a "biofilm", so there is no profile to show.')
    return replace(plant, file=plant.file.model_copy(update={"units": plant.file.units | films}))


def final_profiles(plant: Plant, result: Result) -> dict[str, Profile]:
    """Cell → its film at the end of a run of `with_profiles(plant)`."""
    final = result.final
    profiles = {}
    for name, tank in _films(plant):
        assert tank.biofilm
        for cell in cell_names(name, tank):
            layers = [f"{cell}.film.layer{number + 1}" for number in range(tank.biofilm.layers)]
            parts = [part for part in plant.model.file.components if f"{layers[0]}.{part}" in final]
            profiles[cell] = Profile(
                [final[f"{layer}.depth"] for layer in layers],
                {part: [final[f"{layer}.{part}"] for layer in layers] for part in parts},
                {part: final[f"{cell}.{part}"] for part in parts},
            )
    return profiles


def _films(plant: Plant) -> Iterator[tuple[str, Tank]]:
    for name, unit in plant.file.units.items():
        if isinstance(unit, Tank) and unit.biofilm:
            yield name, unit
