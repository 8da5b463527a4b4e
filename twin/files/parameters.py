"""Named numbers, which models and plants declare and scenarios override."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import model_validator

from twin.files.fields import Quantity
from twin.files.schema import Block
from twin.files.units import PLAIN, Unit


class ParameterBlock(Block):
    value: Quantity
    mark: Literal["published", "fitted", "assumed"] | None = None
    note: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}


@dataclass(frozen=True)
class Parameter:
    value: float  # in g, m3 and d
    unit: Unit
    block: ParameterBlock


def declare(block: ParameterBlock) -> Parameter:
    unit = block.value.unit or PLAIN
    return Parameter(block.value.inward(unit), unit, block)


def override(declared: Parameter, block: ParameterBlock) -> Parameter:
    """A bare number takes the unit in which the parameter was declared."""
    try:
        return replace(declared, value=block.value.inward(declared.unit), block=block)
    except ValueError as error:
        raise block.error((), str(error)) from None
