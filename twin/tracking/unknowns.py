"""The rows of the model that the filter estimates, and how unsure it is of each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.fields import Amount
from twin.files.schema import Block
from twin.files.units import Unit
from twin.plant.kpis import total_behind
from twin.plant.patterns import row_names
from twin.plant.schema.tracking import Unknown
from twin.tracking.default_unknowns import STRONG, default_unknowns
from twin.world.compiled_plant import CompiledPlant

TINY = 1e-12


def is_share(amount: Amount) -> bool:
    return bool(amount.unit and amount.unit.text == "%")


def deviation(block: Block, key: str, unit: Unit) -> tuple[float, float]:
    """The absolute and the relative part of a deviation, one of which is zero."""
    amount: Amount | None = getattr(block, key)
    if not amount:
        return 0.0, 0.0
    if amount.number < 0:
        raise block.error(key, "cannot be negative.")
    try:
        return (0.0, amount.number / 100) if is_share(amount) else (amount.inward(unit, difference=True), 0.0)
    except ValueError as error:
        raise block.error(key, str(error)) from None


def centred_noise(random: np.random.Generator, rows: int, members: int) -> Floats:
    """It moves no row's mean."""
    noise = random.standard_normal((rows, members))
    centred: Floats = noise - noise.sum(axis=1, keepdims=True) / members
    return centred


def unrelated_noise(random: np.random.Generator, rows: int, others: Floats) -> Floats:
    """Its rows have a variance of exactly 1, and no correlation with each other or with `others`.

    A filter takes chance correlations for knowledge, and in what it learns over weeks they add up (Pham's
    second-order exact sampling). Too few members leave no room for this, and get plain noise.
    """
    members = others.shape[1]
    noise = centred_noise(random, rows, members)
    others = others[others.max(axis=1) > others.min(axis=1)]
    if not 0 < rows < members - len(others):
        return noise
    basis, triangle = np.linalg.qr(np.vstack([np.ones(members), others, noise]).T)
    unrelated: Floats = (basis * np.sign(triangle.diagonal()))[:, -rows:].T * math.sqrt(members - 1)
    return unrelated


@dataclass(frozen=True)
class EstimatedRow:
    """One row of the model that the filter estimates."""

    row: str
    block: Unknown
    unit: Unit
    positive: bool = True
    logarithmic: bool = False
    calmer_above: float = math.inf  # the level from which a relative walk shrinks


class Unknowns:
    """The rows that the filter estimates, with their spread and their random walk.

    Values are the model's, a row to an entry. Coordinates are what the filter corrects linearly.
    """

    def __init__(self, entries: list[EstimatedRow]) -> None:
        self.entries = entries
        self.rows = [entry.row for entry in entries]

        def columns(key: str) -> Floats:
            return (
                np.array([deviation(entry.block, key, entry.unit) for entry in entries])
                .reshape(-1, 2)
                .T[..., None]
            )

        per = np.array([math.sqrt(entry.block.per) for entry in entries]).reshape(-1, 1)
        self._spread = columns("spread")
        self._walk = columns("walk") / per
        self.wanders = self._walk.any(axis=(0, 2))
        self._fade = np.maximum(columns("fades_below")[0], TINY)
        self._fades = self._fade > TINY
        self._calmer_above = np.array([entry.calmer_above for entry in entries]).reshape(-1, 1)
        self._calms = bool(np.isfinite(self._calmer_above).any())
        self._floor: Floats = np.array([0 if entry.positive else -np.inf for entry in entries]).reshape(-1, 1)
        self._log = np.array([entry.logarithmic for entry in entries], bool)

    def scatter(self, values: Floats, noise: Floats) -> Floats:
        return self._moved(values, self._spread[0], self._spread[1], noise)

    def wander(self, values: Floats, noise: Floats, span: float) -> Floats:
        absolute, relative = self._walk * math.sqrt(span)
        if self._fades.any():
            absolute = absolute * np.where(self._fades, np.minimum(values / self._fade, 1), 1)
        if self._calms:
            relative = relative / np.sqrt(np.fmax(values / self._calmer_above, 1))
        return self._moved(values, absolute, relative, noise)

    def _moved(self, values: Floats, absolute: Floats, relative: Floats, noise: Floats) -> Floats:
        return self.bounded(values * np.exp(relative * noise) + absolute * noise)

    def bounded(self, values: Floats) -> Floats:
        return np.maximum(values, self._floor)

    def to_coordinates(self, values: Floats) -> Floats:
        values[self._log] = np.log(np.maximum(values[self._log], TINY))
        return values

    def to_values(self, coordinates: Floats) -> Floats:
        coordinates[self._log] = np.exp(np.minimum(coordinates[self._log], 60))
        return self.bounded(coordinates)


def find_unknowns(compiled: CompiledPlant) -> Unknowns:
    tracking = compiled.plant.file.tracking
    entries: dict[str, EstimatedRow] = {}
    blocks = default_unknowns(compiled.plant) if tracking.estimate is None else tracking.estimate
    for name, block in blocks.items():
        found = list(_entries(compiled, name, block))
        if not found and tracking.estimate:
            known = [
                *compiled.plant.parameters,
                *compiled.plant.model.file.components,
                *compiled.model.states,
            ]
            raise block.error((), f"is no parameter, component, state or pattern.{suggest(name, known)}")
        entries |= {entry.row: entry for entry in found}
    return Unknowns(list(entries.values()))


def _entries(compiled: CompiledPlant, name: str, block: Unknown) -> Iterator[EstimatedRow]:
    plant = compiled.plant
    layout = compiled.model
    components = plant.model.file.components
    relative = is_share(block.spread) or is_share(block.walk)
    if name in plant.parameters:
        parameter = plant.parameters[name]
        yield EstimatedRow(
            name, block, parameter.unit, parameter.value >= 0, relative and parameter.value > 0
        )
    for row, kind in layout.kinds.items():
        component = components.get(kind.substance or "")
        if component and name in (row, kind.substance):
            logarithmic = relative and component.particulate
            calms = plant.file.tracking.estimate is None and not component.particulate
            yield EstimatedRow(
                row, block, component.unit, not component.signed, logarithmic, STRONG if calms else math.inf
            )
    if kpi := {f"kpi.{key}": kpi for key, kpi in plant.file.kpis.items()}.get(name):
        total = total_behind(plant, kpi)
        if not total or kpi.over == "run":
            raise block.error((), "only a KPI that is one total() over a cycle or a day can be estimated.")
        yield EstimatedRow(total, block, kpi.unit)
    pattern, _, part = name.partition(".")
    if pattern in plant.file.patterns:
        mean, *shape, disturbance = row_names(pattern, plant.file.patterns[pattern])
        rows = {"": [mean], "shape": shape, "disturbance": [disturbance]}.get(part, [])
        yield from (EstimatedRow(row, block, compiled.unit(pattern), positive=False) for row in rows)
