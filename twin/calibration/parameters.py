"""The parameters of a fit, with their bounds and the scale on which each is searched."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from twin.files.descriptions import Range
from twin.files.errors import InputError, suggest
from twin.files.fields import to_amount
from twin.files.schema import names_read
from twin.files.units import Unit, parse_unit
from twin.plant.implied_ranges import plausible_ranges
from twin.plant.loading import Plant

FitBounds = Mapping[str, tuple[float | str | None, float | str | None]]
MOST = 30
REACH = 1000.0  # the factor by which a positive parameter may move unless it has bounds
INSIDE = 1e-3  # the search cannot leave a start that lies on a bound


@dataclass(frozen=True)
class FitParameter:
    """One parameter of a fit, with its bounds and the scale on which it is searched.

    Its position is 0 at the start. With no `step`, a position is the logarithm of a factor.
    """

    name: str
    unit: Unit
    start: float  # in g, m³ and d, like the bounds
    low: float
    high: float
    step: float | None
    range: Range | None = None  # narrower bounds, which hold only once the search has reached them

    def value(self, position: Any) -> Any:
        return self.start + self.step * position if self.step else self.start * np.exp(position)

    def position(self, value: float) -> float:
        return (value - self.start) / self.step if self.step else math.log(value / self.start)

    @property
    def ends(self) -> tuple[float, float]:
        return self.position(self.low), self.position(self.high)

    @property
    def stops(self) -> tuple[float, float]:
        """The positions between which the fit must end."""
        if not self.range:
            return self.ends
        return self.position(max(self.low, self.range.low)), self.position(min(self.high, self.range.high))


def choose_parameters(plant: Plant, fit: str | Sequence[str], bounds: FitBounds) -> list[FitParameter]:
    given = fit.split(",") if isinstance(fit, str) else fit
    names = list(dict.fromkeys(name.strip().removeprefix("parameters.") for name in given if name.strip()))
    if not 0 < len(names) <= MOST:
        raise InputError(f"--fit: name from 1 to {MOST} parameters.{suggest('', plant.parameters)}")
    for name in names:
        if name not in plant.parameters:
            raise InputError(f'--fit: there is no parameter "{name}".{suggest(name, plant.parameters)}')
        if name not in plant.model.parameters and name not in names_read(plant.file):
            raise InputError(f'--fit: nothing reads "{name}" in this scenario.')
    for name in bounds.keys() - set(names):
        raise InputError(f'--bounds: "{name}" is not among the parameters of --fit.{suggest(name, names)}')
    ranges = plausible_ranges(plant)
    return [_parameter(plant, name, ranges.get(name), *bounds.get(name, (None, None))) for name in names]


def _parameter(
    plant: Plant, name: str, plausible: Range | None, lowest: float | str | None, highest: float | str | None
) -> FitParameter:
    start = plant.parameters[name].value
    unit = plant.parameters[name].unit
    signed = unit.dimension == parse_unit("K").dimension or start < 0
    signed |= start == 0 and name not in plant.model.parameters
    signed |= bool(plausible and plausible.low < 0)
    try:
        low = to_amount(lowest).inward(unit) if lowest is not None else -math.inf if signed else 0.0
        high = to_amount(highest).inward(unit) if highest is not None else math.inf
    except ValueError as error:
        raise InputError(f"--bounds: {name}: {error}") from None
    if not low < high:
        raise InputError(f"--bounds: {name}: the lower bound must lie below the upper one.")
    if plausible and not (plant.parameters[name].range or start in plausible):
        plausible = None  # the author's own value outweighs a guess from the key
    if not plausible:
        return _scaled(name, unit, start, low, high, signed=signed)
    # An end that the user gives replaces that of the range, and so does one that lies beyond both.
    least = plausible.low if lowest is None and plausible.low < high else low
    most = plausible.high if highest is None and plausible.high > low else high
    if not least < most:
        raise InputError(f"--fit: the range of {name} leaves no room. Widen it, or give --bounds.")
    if not least <= start <= most:
        return _scaled(name, unit, start, least, most, signed=signed)
    return replace(_scaled(name, unit, start, low, high, signed=signed), range=Range(least, most))


def _scaled(name: str, unit: Unit, start: float, low: float, high: float, *, signed: bool) -> FitParameter:
    """On a logarithmic scale where it must stay positive, and with its start inside the bounds."""
    start = min(max(start, low), high)
    if start > 0 and low >= 0 and not signed:
        low = low or start / REACH
        high = high if math.isfinite(high) else start * REACH
        margin = (high / low) ** (INSIDE / 10)
        return FitParameter(name, unit, min(max(start, low * margin), high / margin), low, high, None)
    step = min(abs(start) or abs(unit.scale), high - low)
    return FitParameter(
        name, unit, min(max(start, low + INSIDE * step), high - INSIDE * step), low, high, step
    )
