"""Sensors, and the presets that they can start from."""

from functools import cache
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.document import read_document
from twin.files.errors import suggest
from twin.files.fields import Formula, Quantity, Span, UnitName
from twin.files.library import bundled
from twin.files.schema import Block
from twin.plant.schema.tags import Address, TagBlock


@cache
def presets() -> dict[str, dict[str, Any]]:
    return dict(read_document(bundled("sensors")["presets"]).data["presets"])


class Outage(Block):
    """A recurring time in which a sensor is out, counted from Monday 00:00 in the plant's time zone."""

    kind: Literal["cleaning", "calibration"] = "cleaning"
    every: Span = Field(gt=0)
    at: Span = 0.0
    lasts: Span

    @model_validator(mode="after")
    def _ends(self) -> Self:
        if self.lasts >= self.every:
            raise ValueError('this outage would never end. Make "lasts" shorter than "every".')
        return self


def _describe_presets(schema: dict[str, Any]) -> None:
    """In the JSON Schema, a preset may stand in for the unit."""
    schema["properties"]["preset"] = {"enum": [*presets(), None]}
    schema["required"].remove("unit")
    with_unit = {"enum": [name for name, keys in presets().items() if "unit" in keys]}
    schema["anyOf"] = [{"required": ["unit"]}, {"required": ["preset"], "properties": {"preset": with_unit}}]


class SensorBlock(Labelled):
    """A sensor: what it measures, its tag, and its delay, noise and limits."""

    model_config = ConfigDict(json_schema_extra=_describe_presets)

    measures: Formula
    unit: UnitName
    preset: str | None = None
    tag: TagBlock | None = None
    doubt_tag: Address | None = None  # by which the twin tells the PLC not to go by this reading
    drives: str | None = None  # a signal of the twin's model that takes this sensor's readings
    future: Literal["median", "model"] | None = None  # of what it drives; the median unless given
    response_time: Span = 0.0  # to 90 % of a step
    response_order: int = Field(1, ge=1, le=8)
    dead_time: Span = 0.0
    interval: Span = 0.0
    range: tuple[Quantity, Quantity] | None = None
    detection_limit: Quantity | None = None
    resolution: Quantity | None = None
    noise: Quantity | None = None
    relative_noise: Quantity | None = None
    noise_of_range: Quantity | None = None
    noise_shape: Literal["normal", "uniform"] = "normal"  # its size is then a deviation, or a half-width
    drift_per_day: Quantity | None = None
    outages: list[Outage] = []
    hold: Span = 5 / 1440  # how long the last good reading stands in for bad ones

    @model_validator(mode="after")
    def _future_is_of_an_input(self) -> Self:
        if self.future and not self.drives:
            raise ValueError('only a sensor that "drives" the model has a "future".')
        return self

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(name := data.get("preset"), str):
            return data
        preset = next((keys for own, keys in presets().items() if own.lower() == name.lower()), None)
        if preset is None:
            raise ValueError(f'there is no preset "{name}".{suggest(name, presets())}')
        return preset | data
