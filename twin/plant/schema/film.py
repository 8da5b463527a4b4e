"""A biofilm on a tank's carriers or wall, and pulses of tracer."""

from functools import partial
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin.files.expressions import constant
from twin.files.fields import (
    Area,
    Concentration,
    Formula,
    Length,
    Name,
    Rate,
    Ratio,
    Time,
    read_by,
    to_expression,
)
from twin.files.schema import Block


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


_ONE = {"type": ["number", "string"]}
Diffusivity = Annotated[Formula, read_by(partial(to_expression, expects="m2/d")), WithJsonSchema(_ONE)]
Erosion = Annotated[Formula, read_by(partial(to_expression, expects="1/(m d)")), WithJsonSchema(_ONE)]
ByLayer = Annotated[
    list[Formula],
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [_ONE, {"type": "array", "items": _ONE}]}),
]


class Pipe(Block):
    """A pipe on whose wall the film grows."""

    diameter: Length
    """Of the bare wall. Give the tank the volume that the film leaves free."""
    length: Length
    """Of all cells together."""


class FilmGrowth(Block):
    """How a film grows.

    Solids grow in the layers, spread between them, and detach from a layer that is over capacity.
    """

    solids: Name = "TSS"
    """The composite that fills the film."""
    capacity: Concentration
    """Its concentration in a full layer."""
    diffusivity: Diffusivity
    """Spreads solids between layers."""
    detachment: Erosion
    """In 1/(m d). A layer `dz` thick and `f` times full loses this × dz × (f − 1)² / f of its solids a
    day."""
    attachment: Rate = constant(0)
    """The share of the water's solids that joins layer 1 each day."""


class Biofilm(Block):
    """A biofilm in layers, on carriers or on a pipe's wall."""

    area: Area | None = None
    """Of a flat film, in all cells together."""
    pipe: Pipe | None = None
    """Or the pipe that the film lines."""
    thickness: Length
    """It is constant, also where biomass grows."""
    layers: int = Field(8, ge=1, le=200)
    """Layer 1 is at the surface."""
    grading: Ratio = constant(1)
    """Each layer's thickness over that of the one above it. 1.5 puts thin layers where gradients are."""
    boundary_layer: Length | None = None
    """The thickness of still water on the film. Without it, the surface has the water's concentrations."""
    mixed_surface: bool = False
    """Only the boundary layer lies between the water and layer 1. Otherwise half of layer 1 is added."""
    water_fraction: Ratio = constant(1)
    """Solutes count per m³ of pore water, and solids per m³ of film."""
    adsorption: dict[Name, Ratio] = {}
    """A linear coefficient for each solute, added to `water_fraction`. Both act on storage alone."""
    diffusivity: dict[Name, Diffusivity] = {}
    """For each dissolved component. A plain 0 keeps it out of the film."""
    diffusivity_factor: Ratio = constant(1)
    """Multiplies them in the film, but not in the boundary layer."""
    fixed: dict[Name, Formula] = {}
    """Concentrations that are constant in the film, such as `{XB: 3300}`."""
    growth: FilmGrowth | None = None
    """Lets solids live in the film. Without it, those that are not `fixed` are in the water alone."""
    initial: dict[Name, ByLayer] = {}
    """For each component, one value or a list from the surface to the wall."""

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
    """Counted from time zero."""
    adds: dict[Name, Formula] = Field(min_length=1)
    """Masses, such as `{Li: 3.91 g}`."""
