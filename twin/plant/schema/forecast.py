"""The service's rolling forecast, and the limits that it watches."""

from typing import Self

from pydantic import Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Formula, Name, PhaseName, Span
from twin.files.schema import Block

MOST_MEMBERS = 256


class ForecastLimitBlock(Labelled):
    """A limit on a signal or a KPI, of which forecasts give the risk."""

    signal: str  # or a KPI
    at_least: Formula | None = None
    at_most: Formula | None = None
    during: PhaseName | None = None  # a phase of the SBR

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if not (self.at_least or self.at_most):
            raise ValueError('give "at_least", "at_most" or both.')
        return self


class Forecasting(Block):
    """The rolling forecast, and the bounds on a what-if."""

    horizon: Span = 1.0  # 0 turns the rolling forecast off
    interval: Span = Field(30 / 1440, gt=0)
    members: int = Field(64, ge=2, le=MOST_MEMBERS)
    longest: Span = Field(14.0, gt=0)  # horizon of a what-if
    correction: bool = True  # by what the twin has learned of its own errors
    limits: dict[Name, ForecastLimitBlock] = {}

    @model_validator(mode="after")
    def _is_within_reach(self) -> Self:
        if self.horizon > self.longest:
            raise ValueError(f'"horizon" lies beyond "longest", which is {self.longest:g} d.')
        return self
