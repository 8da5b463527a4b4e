"""A tag in the PLC, with the scaling of its number."""

from typing import Annotated, Any

from pydantic import AfterValidator, field_validator, model_validator

from connectors.opcua import parse_address
from twin.files.fields import UnitName
from twin.files.schema import Block


def _check_address(text: str) -> str:
    parse_address(text)
    return text


Address = Annotated[str, AfterValidator(_check_address)]


class TagBlock(Block):
    """A tag in the PLC.

    The quantity is `scale` × the PLC's number + `offset`, in `unit` or else in its owner's unit.
    """

    address: Address
    """`NAME`, `i=7`, `nsu=URI;s=NAME`, `'"DB1"."NH4"'` or `Levels[2]`. It may stand alone, for the whole
    block."""
    scale: float = 1.0
    """Multiplies the PLC's number."""
    offset: float = 0.0
    """Is then added."""
    unit: UnitName | None = None
    """Of the result; the sensor's or actuator's unless given."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_address(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"address": data}

    @field_validator("scale")
    @classmethod
    def _is_not_zero(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("cannot be 0.")
        return scale
