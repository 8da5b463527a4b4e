"""A biofilm on a tank's carriers or wall, and pulses of tracer."""

from functools import partial
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from twin.files.expressions import constant
from twin.files.fields import Area, Concentration, Formula, Length, Name, Rate, Ratio, Time, to_expression
from twin.files.schema import Block


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


_ONE = {"type": ["number", "string"]}
Diffusivity = Annotated[Formula, PlainValidator(partial(to_expression, expects="m2/d")), WithJsonSchema(_ONE)]
Erosion = Annotated[Formula, PlainValidator(partial(to_expression, expects="1/(m d)")), WithJsonSchema(_ONE)]
ByLayer = Annotated[
    list[Formula],
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [_ONE, {"type": "array", "items": _ONE}]}),
]


class Pipe(Block):
    """A pipe on whose wall the film grows."""

    diameter: Length  # of the bare wall
    length: Length


class FilmGrowth(Block):
    """How a film grows.

    Solids grow in the layers, spread between them, and detach from a layer that is over capacity.
    """

    solids: Name = "TSS"  # a composite of the model
    capacity: Concentration
    diffusivity: Diffusivity
    detachment: Erosion
    attachment: Rate = constant(0)  # the share of the water's solids that sticks to the surface


class Biofilm(Block):
    """A biofilm in layers, on carriers or on a pipe's wall."""

    area: Area | None = None
    pipe: Pipe | None = None
    thickness: Length
    layers: int = Field(8, ge=1, le=200)
    grading: Ratio = constant(1)  # a layer's thickness over that of its neighbour towards the water
    boundary_layer: Length | None = None
    mixed_surface: bool = False  # the boundary layer ends at the first layer's value, not half a layer off
    water_fraction: Ratio = constant(1)
    adsorption: dict[Name, Ratio] = {}
    diffusivity: dict[Name, Diffusivity] = {}  # a plain 0 keeps a component out of the film
    diffusivity_factor: Ratio = constant(1)  # in the film, over that in water
    fixed: dict[Name, Formula] = {}
    growth: FilmGrowth | None = None
    initial: dict[Name, ByLayer] = {}

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.area is None) == (self.pipe is None):
            raise ValueError('give either "area", for a flat film, or "pipe".')
        if self.mixed_surface and not self.boundary_layer:
            raise ValueError('"mixed_surface" needs a "boundary_layer".')
        return self


class TracerPulse(Block):
    """Masses that are added to a tank at one moment."""

    at: Time = constant(0)
    adds: dict[Name, Formula] = Field(min_length=1)  # masses, mixed in at once
