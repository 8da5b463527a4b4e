"""Whether a fit still describes a real plant. A wrong model can match a probe with absurd values."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from twin.calibration.parameters import FitParameter
from twin.calibration.predictors import PlantCourse
from twin.files.descriptions import Description, Range, label_of
from twin.plant.implied_ranges import analysis_ranges, plausible_ranges
from twin.plant.loading import Plant
from twin.plant.schema.units import Sbr, Settler, Tank, Vessel
from twin.runs.results.captions import with_name
from twin.runs.sludge import ABSENT
from twin.world.compiled_plant import CompiledPlant

AT_BOUND = 2e-3  # as a position
TENFOLD = 10.0
THIN = 200.0  # g/m³ of solids, less than any activated sludge that is settled and kept
DIGITS = 3
NOT_CONVERGED = "The search did not converge. Start nearer with --set, or fit fewer parameters."


def implausible_values(
    compiled: CompiledPlant, parameters: Sequence[FitParameter], positions: Mapping[str, float]
) -> Iterator[str]:
    """A sentence for each such value. `positions` are of the parameters that have an effect."""
    ranges = plausible_ranges(compiled.plant)
    for parameter in (parameter for parameter in parameters if parameter.name in positions):
        name = parameter.name
        position = positions[name]
        own = replace(compiled.describe(name), range=ranges.get(name))
        called = with_name(own.label, name)
        value = float(parameter.value(position))
        start = compiled.plant.parameters[name].value
        fitted = own.spell(value, DIGITS)
        if side := _bound_reached(parameter, position):
            yield f"{called} ended at a bound: {fitted}, {_origin(parameter, own, side)}."
        elif own.range and value not in own.range:
            yield f"{called} was fitted as {fitted}, outside its plausible range of {own.spell_range()}."
        elif not parameter.step and _is_tenfold(start, value):
            yield f"{called} moved more than tenfold, from {own.spell(start, DIGITS)} to {fitted}."


def _bound_reached(parameter: FitParameter, position: float) -> str | None:
    ends = zip(("lowest", "highest"), parameter.stops, strict=True)
    return next((side for side, end in ends if abs(position - end) < AT_BOUND), None)


def _origin(parameter: FitParameter, own: Description, side: str) -> str:
    """Says which bound it is."""
    bound = float(parameter.value(parameter.stops[side == "highest"]))
    if not own.range:
        return f"the {side} that the search allows"
    end = own.range.high if side == "highest" else own.range.low
    if abs(bound - end) <= 1e-9 * abs(parameter.start or 1):
        return f"the {side} of its plausible range, {own.spell_range()}"
    beyond = "" if bound in own.range else f", and outside its plausible range of {own.spell_range()}"
    return f"the {side} that the search allows{beyond}"


def implausible_state(compiled: CompiledPlant, start: PlantCourse, fitted: PlantCourse) -> Iterator[str]:
    """A sentence for each thing that is wrong with the fitted plant itself."""
    plant = compiled.plant
    yield from _sludge(compiled, start, fitted)
    for part in (part for part in fitted.absent if part not in start.absent):
        yield f"{label_of(part, plant.model.file.components[part])}: washed out of the fitted plant."
    for name, ends in _ranges(compiled).items():
        own = replace(compiled.describe(name), range=ends)
        seen = (values[name] for values in (fitted.mean, fitted.last) if name in values)
        for value in [value for value in seen if not _is_within(value, ends)][:1]:
            yield (
                f"{own.label} is {own.spell(value, DIGITS)} in the fitted plant, "
                f"outside its plausible range of {own.spell_range()}."
            )


def _ranges(compiled: CompiledPlant) -> dict[str, Range]:
    """Of signals, of KPIs, and of the analyses that an influent works out by a formula."""
    plant = compiled.plant
    analysed = {
        f"{name}.{key}": ends
        for name, influent in plant.file.influents.items()
        for key, ends in analysis_ranges(plant).items()
        if key in influent.lab and influent.lab[key].names and influent.lab[key].name not in plant.parameters
    }
    names = (*compiled.names["signals"], *compiled.names["kpis"])
    return analysed | {name: ends for name in names if (ends := compiled.describe(name).range)}


def _is_within(value: float, ends: Range) -> bool:
    """A signal that rests on an end of its range passes it by the solver's error."""
    slack = 1e-4 * min(ends.high - ends.low, abs(value) + 1)
    return ends.low - slack <= value <= ends.high + slack


def _sludge(compiled: CompiledPlant, start: PlantCourse, fitted: PlantCourse) -> Iterator[str]:
    """Judged in the tank that held the most solids with the values at the start."""
    plant = compiled.plant
    names = [name for name in _solids(plant) if name in start.mean and name in fitted.mean]
    if not names or start.mean[name := max(names, key=start.mean.__getitem__)] < ABSENT:
        return
    own = compiled.describe(name)
    is_kept = _is_activated_sludge(plant)
    if not is_kept and max(start.mean[name], fitted.mean[name]) < THIN:
        return  # what a biofilm sheds, or a bottle holds, is no sludge
    first = fitted.first[name]
    last = fitted.last[name]
    before = start.last[name]
    found = f"{own.label} comes to {own.spell(last, DIGITS)} in the fitted plant"
    if _is_tenfold(before, last) or _is_tenfold(start.mean[name], fitted.mean[name]):
        what = "has washed out" if last < before else "has piled up"
        yield f"The sludge {what}: {found}, and to {own.spell(before, DIGITS)} before the fit."
    elif is_kept and last < first / TENFOLD:
        yield f"The sludge has washed out: {found}, from {own.spell(first, DIGITS)} as the recording begins."
    elif is_kept and max(first, last) < THIN:
        yield f"The sludge has washed out: {found}, which is too thin for activated sludge."


def _is_activated_sludge(plant: Plant) -> bool:
    units = plant.file.units.values()
    has_film = any(isinstance(unit, Tank) and unit.biofilm for unit in units)
    return not has_film and any(isinstance(unit, Settler | Sbr) for unit in units)


def _solids(plant: Plant) -> list[str]:
    """The model's measure of solids, such as TSS, or else its biomass, in each tank that reacts."""
    model = plant.model.file
    particulate = {part for part, component in model.components.items() if component.particulate}
    biomass = [part for part, component in model.components.items() if component.biomass]
    measures = [
        name
        for name, composite in model.composites.items()
        if (terms := composite.value.names & model.components.keys()) <= particulate and terms & {*biomass}
    ]
    tanks = [name for name, unit in plant.file.units.items() if isinstance(unit, Vessel) and unit.reactions]
    return [f"{tank}.{part}" for tank in tanks for part in measures[:1] or biomass]


def _is_tenfold(before: float, after: float) -> bool:
    return before > 0 and not before / TENFOLD < after < before * TENFOLD
