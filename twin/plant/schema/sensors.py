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
    """A calibration also resets the drift."""
    every: Span = Field(gt=0)
    """Its period."""
    at: Span = 0.0
    """Its start within that period."""
    lasts: Span
    """Its length."""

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
    """A formula, such as `basin.S_NH`."""
    unit: UnitName
    """The unit of the PLC's number, and of bare numbers here. A preset may give it."""
    preset: str | None = None
    """A bundled sensor to start from. The sensor's own keys win."""
    tag: TagBlock | None = None
    """Its name in the PLC and in exports; the sensor's name unless given."""
    doubt_tag: Address | None = None
    """A Boolean tag by which the twin tells the PLC not to go by this reading."""
    drives: str | None = None
    """A signal, loop or pattern that takes these readings as an input of the model."""
    future: Literal["median", "model"] | None = None
    """What a forecast assumes for that input; its median of the past day unless given."""
    response_time: Span = 0.0
    """The time to 90 % of a step."""
    response_order: int = Field(1, ge=1, le=8)
    """The number of equal lags in that response."""
    dead_time: Span = 0.0
    """From taking a sample to showing it."""
    interval: Span = 0.0
    """The time between samples; 0 is continuous."""
    range: tuple[Quantity, Quantity] | None = None
    """The measuring range, `[low, high]`."""
    detection_limit: Quantity | None = None
    """A reading at or under it counts as half of it."""
    resolution: Quantity | None = None
    """The step of its readings."""
    noise: Quantity | None = None
    """A standard deviation."""
    relative_noise: Quantity | None = None
    """A standard deviation as a share of the value. It adds to `noise` in quadrature."""
    noise_of_range: Quantity | None = None
    """A share of the range, which is used if there is no `noise`."""
    noise_shape: Literal["normal", "uniform"] = "normal"
    """With `uniform`, the noise figures are half-widths."""
    drift_per_day: Quantity | None = None
    """It grows from time zero, or from the last calibration."""
    outages: list[Outage] = []
    """Regular times out of service."""
    hold: Span = 5 / 1440
    """How long the last good reading stands in for bad ones."""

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
