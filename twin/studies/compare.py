"""Scenarios or plants, run alike and set side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from os import PathLike

from twin.files.errors import InputError, RunError
from twin.files.expressions import Expression
from twin.files.times import SpanLike, span_text
from twin.files.units import parse_span
from twin.plant.loading import Plant, load_plant
from twin.plant.scenarios import combined
from twin.runs.timeline import Progress
from twin.studies.comparison import Comparison
from twin.studies.simulation import simulate
from twin.world.model_state import Solver

DEFAULT_DAYS = 14.0  # after the last event
AnyPlant = Plant | str | PathLike[str]


def compare(
    plant: AnyPlant | Mapping[str, AnyPlant] | Sequence[AnyPlant],
    scenarios: Sequence[str] = (),
    span: SpanLike | None = None,
    *,
    every: SpanLike | None = None,
    mean_from: SpanLike | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Comparison:
    """Run scenarios or plants alike, and set their KPIs side by side.

    All runs have the same span, sample times and seed, so like sensors draw like noise.

    - `plant`: one plant, as a bundled name, a path or what `load_plant` gave. Or else several, as a list, or
      as a dictionary whose keys name the runs.
    - `scenarios`: with one plant, those to compare, at least two; `"A+B"` combines two in one run. With
      several plants, those to apply to each; the span may then take this place.
    - `span`: how long to run, such as `"14d"`. Unless given, it is the file's `compare_for`, or 14 d past the
      last event.
    - `every`: the span between two rows of each result. It is the longest tick unless given.
    - `mean_from`: the span after which means and KPIs begin to count.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.

    ```python
    comparison = twin.compare("whitewater-kidney", ["ff-fb2", "fb1"], "5d")
    comparison.plot()
    ```
    """
    if isinstance(plant, Plant | str | PathLike):
        plants = _of_scenarios(_with(plant, ()), scenarios)
    else:
        if span is None and len(scenarios) == 1:
            with suppress(ValueError):
                parse_span(scenarios[0])
                span, scenarios = scenarios[0], ()
        plants = _of_several(plant, scenarios)
    span = span or f"{max(map(_usual_days, plants.values())):.10g}d"
    every = every or f"{max(own.file.tick for own in plants.values()):.17g}d"
    results = {}
    for done, (name, own) in enumerate(plants.items()):
        report = partial(_report, progress, done, len(plants)) if progress else None
        try:
            results[name] = simulate(
                own, span, every=every, mean_from=mean_from, seed=seed, solver=solver, progress=report
            )
        except (InputError, RunError) as error:
            raise type(error)(f"{error} (scenario {name})") from None
    return Comparison(span_text(span), results, _plants=plants, _mean_from=span_text(mean_from or "") or None)


def _with(plant: AnyPlant, scenarios: Sequence[str]) -> Plant:
    return plant if isinstance(plant, Plant) and not scenarios else load_plant(plant, combined(scenarios))


def _of_scenarios(plant: Plant, scenarios: Sequence[str]) -> dict[str, Plant]:
    require_two(plant, scenarios, "scenarios")
    return {name: _with(plant, [name]) for name in scenarios}


def require_two(plant: Plant, scenarios: Sequence[str], option: str) -> None:
    if len(set(scenarios)) < 2:
        offered = ", ".join(plant.scenarios)
        raise InputError(f"{option}: give at least two different ones to compare. There are: {offered}.")


def _of_several(
    given: Mapping[str, AnyPlant] | Sequence[AnyPlant], scenarios: Sequence[str]
) -> dict[str, Plant]:
    if len(given) < 2:
        raise InputError("plant: give at least two plants to compare, or one plant and two of its scenarios.")
    plants = [_with(own, scenarios) for own in (given.values() if isinstance(given, Mapping) else given)]
    return dict(zip(given if isinstance(given, Mapping) else _names(plants), plants, strict=True))


def _names(plants: list[Plant]) -> list[str]:
    """By what sets each apart: its file, its scenarios or its overrides, and failing those a number."""
    names = []
    for plant in plants:
        own = [plant.name] * any(other.name != plant.name for other in plants)
        own += ["+".join(name for name in plant.played if any(name not in other.played for other in plants))]
        own += [
            f"{key}={value}"
            for key, value in plant.overrides.items()
            if any(other.overrides.get(key) != value for other in plants)
        ]
        names.append(", ".join(filter(None, own)) or plant.name)
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]


def _usual_days(plant: Plant) -> float:
    def days(at: Expression) -> float:
        return plant.parameters[at.name].value if at.name in plant.parameters else at.number or 0.0

    last_event = max((days(event.at) for event in plant.file.events), default=0.0)
    return plant.file.compare_for or max(last_event, 0) + DEFAULT_DAYS


def _report(progress: Progress, done: int, count: int, share: float) -> None:
    progress((done + share) / count)
