"""Scenarios of one plant, run alike and set side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from twin.files.errors import InputError, RunError
from twin.files.expressions import Expression
from twin.plant.loading import Plant
from twin.runs.results.result import Result
from twin.runs.timeline import Progress
from twin.studies.simulation import simulate
from twin.world.model_state import Solver

DEFAULT_DAYS = 14.0  # after the last event


@dataclass(frozen=True)
class Comparison:
    """The results of several scenarios of one plant."""

    span: str
    results: dict[str, Result]  # by scenario

    @property
    def kpi_units(self) -> dict[str, str]:
        return {name: unit for result in self.results.values() for name, unit in result.kpi_units.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        scenarios = {name: result.to_dict() for name, result in self.results.items()}
        return {"for": self.span, "scenarios": scenarios, "kpi_units": self.kpi_units}


def compare(
    plants: Mapping[str, Plant],
    span: str | None = None,
    *,
    every: str | None = None,
    mean_from: str | None = None,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Comparison:
    """All runs have the same span, sample times and seed, so like sensors draw like noise."""
    span = span or f"{max(map(_usual_days, plants.values())):.10g}d"
    every = every or f"{max(plant.file.tick for plant in plants.values()):.17g}d"
    results = {}
    for done, (name, plant) in enumerate(plants.items()):
        report = partial(_report, progress, done, len(plants)) if progress else None
        try:
            results[name] = simulate(
                plant, span, every=every, mean_from=mean_from, seed=seed, solver=solver, progress=report
            )
        except (InputError, RunError) as error:
            raise type(error)(f"{error} (scenario {name})") from None
    return Comparison(span, results)


def _usual_days(plant: Plant) -> float:
    def days(at: Expression) -> float:
        return plant.parameters[at.name].value if at.name in plant.parameters else at.number or 0.0

    last_event = max((days(event.at) for event in plant.file.events), default=0.0)
    return plant.file.compare_for or max(last_event, 0) + DEFAULT_DAYS


def _report(progress: Progress, done: int, count: int, share: float) -> None:
    progress((done + share) / count)
