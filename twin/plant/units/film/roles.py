"""What each component does in a biofilm, and the values that make no film."""

from enum import Enum, auto

from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.film import Biofilm
from twin.plant.water import require_components, require_composite


class FilmRole(Enum):
    """What a component does in a film."""

    ABSENT = auto()
    FIXED = auto()
    DISSOLVED = auto()
    SOLID = auto()
    BOUND = auto()  # reacts, and never moves

    @property
    def is_state(self) -> bool:
        return self not in (FilmRole.ABSENT, FilmRole.FIXED)


def assign_roles(plant: Plant, block: Biofilm) -> dict[str, FilmRole]:
    for key in ("diffusivity", "adsorption", "fixed", "initial"):
        require_components(plant, block, key, getattr(block, key))
    roles = {part: _role(plant, block, part) for part in plant.model.file.components}
    for part, formula in block.diffusivity.items():
        if formula.number != 0 and roles[part] is not FilmRole.DISSOLVED:
            raise formula.error(f'{part} is a solid, is fixed or has "only_in", so it does not diffuse.')
    for part, formula in block.adsorption.items():
        if roles[part] is not FilmRole.DISSOLVED:
            raise formula.error(f"{part} does not diffuse into the film, so it cannot be adsorbed.")
    for part, values in block.initial.items():
        if not roles[part].is_state:
            state = "fixed" if roles[part] is FilmRole.FIXED else "absent"
            raise block.error(("initial", part), f"{part} is {state} in this film.")
        if len(values) not in (1, block.layers):
            raise block.error(("initial", part), f"give one value, or one for each of {block.layers} layers.")
    return roles


def _role(plant: Plant, block: Biofilm, part: str) -> FilmRole:
    component = plant.model.file.components[part]
    if part in block.fixed:
        return FilmRole.FIXED
    if component.only_in:
        return FilmRole.BOUND if component.only_in == "film" else FilmRole.ABSENT
    if component.particulate:
        return FilmRole.SOLID if block.growth else FilmRole.ABSENT
    if part not in block.diffusivity:
        raise block.error("diffusivity", f"{part} needs one. Write 0 to keep it out of the film.")
    return FilmRole.ABSENT if block.diffusivity[part].number == 0 else FilmRole.DISSOLVED


def require_possible(graph: Graph, plant: Plant, block: Biofilm) -> None:
    positive = [block.area, block.thickness, block.grading, block.water_fraction, block.diffusivity_factor]
    or_zero = [*block.diffusivity.values(), *block.adsorption.values()]
    (positive if block.mixed_surface else or_zero).extend(filter(None, [block.boundary_layer]))
    for part, component in plant.model.file.components.items():
        if not component.signed:
            or_zero += filter(None, [block.fixed.get(part), *block.initial.get(part, ())])
    if growth := block.growth:
        require_composite(plant, growth, "solids", growth.solids)
        positive.append(growth.capacity)
        or_zero += [growth.diffusivity, growth.detachment, growth.attachment]
    if pipe := block.pipe:
        positive += [pipe.diameter, pipe.length]
        blocked = block.thickness.error("the film would fill the pipe. It must be thinner than the radius.")
        graph.checks.append((lambda: 2 * graph.value(block.thickness) < graph.value(pipe.diameter), blocked))
    for formula in filter(None, positive):
        graph.require_positive(formula)
    for formula in or_zero:
        graph.require_positive(formula, or_zero=True)
    graph.require_share(block.water_fraction)
