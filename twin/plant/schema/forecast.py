"""The service's rolling forecast, and the limits that it watches."""

from typing import Self

from pydantic import Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Formula, Name, PhaseName, Span
from twin.files.parameters import ParameterBlock
from twin.files.schema import Block
from twin.plant.schema.bounds import Bounded

MOST_MEMBERS = 256


class ForecastLimitBlock(Bounded):
    """A limit on a signal or a KPI, of which forecasts give the risk."""

    signal: str
    """A signal or a KPI. It is tested on every tick, but a KPI of the run only at the end."""
    at_least: Formula | None = None
    """A lower limit: a number, or a formula of parameters."""
    at_most: Formula | None = None
    """An upper limit, written in the same way."""
    during: PhaseName | None = None
    """A phase of the SBR, in which alone it holds."""


class ReadyQuestion(Labelled):
    """A what-if that is asked by name. Its formulas read its fields, parameters, and `t` at its start."""

    fields: dict[Name, ParameterBlock] = {}
    """Numbers that the asker may change within their ranges. They are written like parameters."""
    lasts: Span | None = Field(None, gt=0)
    """How long the change lasts, unless the asker gives an end."""
    set: dict[Name, Formula] = {}
    """New values of parameters."""
    scale: dict[Name, Formula] = {}
    """Factors on parameters."""
    without: list[Name] = []
    """Sensors that fail, and actuators that stop."""

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.set or self.scale or self.without):
            raise ValueError('give "set", "scale" or "without".')
        return self


class Forecasting(Block):
    """The rolling forecast, and the bounds on a what-if."""

    horizon: Span = 1.0
    """How far the rolling forecast looks; 0 turns it off."""
    interval: Span = Field(30 / 1440, gt=0)
    """The plant time between two rolling forecasts."""
    members: int = Field(64, ge=2, le=MOST_MEMBERS)
    """Taken from the filter's, and repeated if it has fewer."""
    longest: Span = Field(14.0, gt=0)
    """The furthest that a what-if may look."""
    correction: bool = True
    """Corrects forecasts by the twin's own past errors."""
    limits: dict[Name, ForecastLimitBlock] = {}
    """Permit limits and the like."""
    questions: dict[Name, ReadyQuestion] = {}
    """Ready what-ifs for operators."""

    @model_validator(mode="after")
    def _is_within_reach(self) -> Self:
        if self.horizon > self.longest:
            raise ValueError(f'"horizon" lies beyond "longest", which is {self.longest:g} d.')
        return self
