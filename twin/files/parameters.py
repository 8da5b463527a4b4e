"""Named numbers, which models and plants declare and scenarios override."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import model_validator

from twin.files.descriptions import Description, Range, Ranged, in_words
from twin.files.distributions import Choice, Distribution, Normal, Uniform
from twin.files.fields import Amount, Quantity
from twin.files.units import PLAIN, Unit

_SHAPES = {
    "uniform": "[lowest, highest]",
    "normal": "[mean, standard deviation]",
    "lognormal": "[median, factor]",
    "values": "[first, second, ...]",
    "limits": "[lowest, highest]",
}
MAX_FACTOR = 1e6
MAX_SIZE = 1e30  # in g, m³ and d; the product of a few larger ones would overflow


class ParameterBlock(Ranged):
    """A parameter as a file writes it: a value or a distribution, with its range, mark and note."""

    value: Quantity | None = None
    """A number and its unit. A single run uses it, whatever the distribution."""
    uniform: tuple[Quantity, Quantity] | None = None
    """A distribution, `[lowest, highest]`. A single run uses the middle."""
    normal: tuple[Quantity, Quantity] | None = None
    """`[mean, standard deviation]`. With a positive mean it is cut off at zero, unless `limits` say
    otherwise."""
    lognormal: tuple[Quantity, Quantity] | None = None
    """`[median, factor]`: 68 % lie between median / factor and median × factor."""
    values: list[Quantity] | None = None
    """A list of equally likely values. A single run uses the middle one; of two, the lower."""
    limits: tuple[Quantity, Quantity] | None = None
    """`[lowest, highest]`, at which a `normal` or `lognormal` is cut off."""
    mark: Literal["published", "fitted", "assumed"] | None = None
    """Where the value comes from."""
    note: str = ""
    """Free text."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {"value": data}
        for key, shape in _SHAPES.items():
            given = data.get(key)
            if key in data and not (
                isinstance(given, list) and (given if key == "values" else len(given) == 2)
            ):
                raise ValueError(f"write it as {key}: {shape}.")
        return data


@dataclass(frozen=True)
class Parameter:
    """A parameter in g, m³ and d, with the unit and the block in which it was declared."""

    value: float  # in g, m3 and d
    unit: Unit
    block: ParameterBlock
    distribution: Distribution | None = None  # from which the members of an ensemble draw
    label: str = ""
    range: Range | None = None

    def describe(self, name: str) -> Description:
        return Description(self.label or in_words(name), self.unit, self.range)


def declare(block: ParameterBlock) -> Parameter:
    """Its unit is the first that the block names."""
    return _described(_parameter(block, _first_unit(block) or PLAIN))


def override(declared: Parameter, block: ParameterBlock) -> Parameter:
    """A bare number takes the unit in which the parameter was declared, and ends its uncertainty."""
    return inherit(declared, _described(_parameter(block, declared.unit)))


def inherit(parent: Parameter, own: Parameter) -> Parameter:
    """A new value keeps the label and the range, unless it comes with its own."""
    is_alike = parent.unit.dimension == own.unit.dimension
    return replace(
        own, label=own.label or parent.label, range=own.range or (parent.range if is_alike else None)
    )


def _first_unit(block: ParameterBlock) -> Unit | None:
    numbers = block.uniform or block.normal or block.values or (block.lognormal or ())[:1]
    return next((amount.unit for amount in (block.value, *numbers) if amount and amount.unit), None)


def _described(parameter: Parameter) -> Parameter:
    block = parameter.block
    ends = block.range_in(_first_unit(block) or parameter.unit, binds=True)
    return replace(parameter, label=block.label, range=ends)


def _parameter(block: ParameterBlock, unit: Unit) -> Parameter:
    kinds = [key for key in _SHAPES if key != "limits" and getattr(block, key)]
    if kinds[1:]:
        raise block.error(kinds[1], f"a parameter has one distribution, and this one is {kinds[0]} already.")
    if block.limits and not (block.normal or block.lognormal):
        raise block.error("limits", "these cut off a normal or lognormal distribution, and there is none.")
    try:
        distribution = _distribution(block, unit)
    except ValueError as error:
        raise block.error(kinds[0], str(error)) from None
    try:
        if block.value:
            return Parameter(_sized(block.value.inward(unit)), unit, block, distribution)
    except ValueError as error:
        raise block.error((), str(error)) from None
    if not distribution:
        raise block.error((), "needs a value, or one of uniform, normal, lognormal and values.")
    return Parameter(distribution.median, unit, block, distribution)


def _sized(value: float) -> float:
    if abs(value) > MAX_SIZE:
        raise ValueError(f"is too large. A parameter lies within ±{MAX_SIZE:g} in g, m3 and d.")
    return value


def _distribution(block: ParameterBlock, unit: Unit) -> Distribution | None:
    if block.uniform:
        return Uniform(*_ends(block.uniform, unit))
    if block.values:
        return Choice(tuple(sorted(amount.inward(unit) for amount in block.values)))
    if not (pair := block.normal or block.lognormal):
        return None
    middle = pair[0].inward(unit)
    # Nearly all that a plant has cannot be negative.
    low, high = _ends(block.limits, unit) if block.limits else (0 if middle > 0 else -math.inf, math.inf)
    if not low <= middle <= high:
        raise ValueError("its middle must lie within the limits.")
    if block.normal:
        if (spread := pair[1].inward(unit, difference=True)) <= 0:
            raise ValueError("the standard deviation must be more than 0.")
        return Normal(middle, spread, low, high)
    if middle <= 0 or not 1 < (factor := pair[1].inward(PLAIN)) <= MAX_FACTOR:
        raise ValueError("needs a median above 0 and a factor above 1, as in [0.5, 1.2] for about ±20 %.")
    return Normal(math.log(middle), math.log(factor), max(low, 0), high, logarithmic=True)


def _ends(pair: tuple[Amount, Amount], unit: Unit) -> tuple[float, float]:
    low, high = (end.inward(unit) for end in pair)
    if low > high:
        raise ValueError("write the lower end first.")
    return low, high
