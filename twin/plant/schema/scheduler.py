"""What the scheduler plans, and when."""

from typing import Self

from pydantic import Field, model_validator

from twin.files.expressions import constant
from twin.files.fields import Formula, Name, PhaseName, Quantity, Span, UnitName
from twin.files.schema import Block
from twin.files.units import PLAIN
from twin.plant.schema.optimize import KpiLimit, Probability

MOST_RUNS = 4096  # side by side in one round


class PlanLimit(KpiLimit):
    """A limit that a plan must keep: on the KPI of its name, or on a `value` at each period's end."""

    value: Formula | None = None
    """A formula, in place of the KPI."""
    unit: UnitName = PLAIN
    """Of that formula."""
    penalty: float | None = Field(None, gt=0)
    """The cost of each unit beyond the limit. Without one, the limit comes before any cost."""


class Scheduler(Block):
    """What the scheduler varies, what it aims at, and when it plans."""

    vary: dict[Name, tuple[Quantity, Quantity]] = Field(min_length=1, max_length=20)
    """`[low, high]` for each parameter. A candidate holds its values over the whole horizon."""
    minimize: Name
    """A KPI, summed over the horizon: one of the run, or with `at` one of a cycle."""
    limits: dict[Name, PlanLimit] = {}
    """They hold in each cycle of the horizon."""
    horizon: Span = Field(gt=0, le=60)
    """With `at`, it is rounded to whole cycles."""
    terminal_cost: Formula = constant(0)
    """What the state at the horizon's end will cost later."""
    at: PhaseName | None = None
    """The phase of an SBR in which its next cycle is planned."""
    every: Span | None = Field(None, gt=0)
    """Or how long each plan lasts."""
    lead: Span | None = Field(None, gt=0)
    """With `every`: how long before its start a plan is begun."""
    members: int = Field(8, ge=1)
    """Of the filter's, chosen to match their mean and spread. 1 is the mean."""
    candidates: int = Field(32, ge=4)
    """In each round of the cross-entropy search, which starts around the last plan."""
    rounds: int = Field(4, ge=1, le=50)
    """A first plan takes three more."""
    max_saving: Probability = 0.5
    """A plan that promises to save a larger share than this is not believed."""
    max_error: dict[Name, Quantity] = {}
    """For a sensor, the last day's RMSE at the shortest horizon above which nothing is planned."""
    show: list[Name] = []
    """Further KPIs that a plan tells of."""
    approval: bool = False
    """Each plan waits for an operator."""

    @model_validator(mode="after")
    def _has_one_occasion(self) -> Self:
        if (self.at is None) == (self.every is None):
            raise ValueError('give either "at", a phase of the SBR, or "every", a span of time.')
        if (self.lead is None) != (self.every is None):
            raise ValueError('"every" and "lead" go together, as in every: 6 h, lead: 30 min.')
        if self.every and self.lead and not self.lead < self.every <= self.horizon:
            raise ValueError('"lead" must be shorter than "every", and "horizon" at least as long as that.')
        if self.members * self.candidates > MOST_RUNS:
            raise ValueError(f'"members" times "candidates" may be at most {MOST_RUNS}.')
        return self
