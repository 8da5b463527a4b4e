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
    unit: UnitName = PLAIN  # of the value
    penalty: float | None = Field(None, gt=0)  # for each unit beyond it; with none, it ranks before any cost


class Scheduler(Block):
    """What the scheduler varies, what it aims at, and when it plans."""

    vary: dict[Name, tuple[Quantity, Quantity]] = Field(min_length=1, max_length=20)
    minimize: Name
    limits: dict[Name, PlanLimit] = {}
    horizon: Span = Field(gt=0, le=60)
    terminal_cost: Formula = constant(0)  # of what the horizon leaves behind, in the objective's unit
    at: PhaseName | None = None  # the phase in which an SBR's next cycle is planned
    every: Span | None = Field(None, gt=0)
    lead: Span | None = Field(None, gt=0)  # with `every`: how long before its start a plan is begun
    members: int = Field(8, ge=1)  # of the tracked ensemble; 1 is its mean
    candidates: int = Field(32, ge=4)  # in each round
    rounds: int = Field(4, ge=1, le=50)
    max_saving: Probability = 0.5  # a plan that promises more is not believed
    max_error: dict[Name, Quantity] = {}  # sensor → RMSE of its forecasts, above which nothing is planned
    show: list[Name] = []  # further KPIs that a plan tells of
    approval: bool = False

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
