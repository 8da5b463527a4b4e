"""The top level of a plant file, and its small blocks."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from twin.files.descriptions import Label, Labelled, Ranged
from twin.files.expressions import Expression
from twin.files.fields import Acidity, Formula, Name, Span, Temperature, Time, UnitName
from twin.files.parameters import ParameterBlock
from twin.files.schema import Block
from twin.files.units import PLAIN
from twin.plant.schema.console import Console, LimitAlarm
from twin.plant.schema.control import AnyActuator, Controller, FastLoop
from twin.plant.schema.forecast import Forecasting
from twin.plant.schema.optimize import Optimize
from twin.plant.schema.patterns import Pattern
from twin.plant.schema.report import ReportBlock, TrialBlock
from twin.plant.schema.scheduler import Scheduler
from twin.plant.schema.sensors import SensorBlock
from twin.plant.schema.site import HistoryBlock, Http, OpcUa, TimeZone
from twin.plant.schema.timers import Timer
from twin.plant.schema.tracking import Tracking
from twin.plant.schema.units import AnyUnit, Influent

Period = Literal["cycle", "day", "run"]


def _check_plant_name(name: str) -> str:
    """It becomes the name of a folder, and a tag in the history."""
    if not re.fullmatch(r"\w[\w .()-]{0,79}", name):
        raise ValueError(
            "use up to 80 letters, digits, spaces and . ( ) - _, and start with a letter or digit."
        )
    return name


def _check_tick(days: float) -> float:
    if not 0.999 / 86400 < days < 1.001:
        raise ValueError("must lie between 1 s and 1 d.")
    return days


class Signal(Ranged):
    """A named formula, which results show and other formulas can read."""

    value: Formula
    unit: UnitName = PLAIN

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}


class Kpi(Signal):
    """A figure over a cycle, a day or the run."""

    over: Period = "run"
    of: Name | None = None  # the SBR whose cycle it is, in a plant with several


class Event(Block):
    """A change of parameters or drills at a given time."""

    at: Time
    lasts: Time | None = None
    set: dict[str, Formula] = {}
    truth: dict[str, Formula] = {}  # changes that the twin is not told of

    @field_validator("at", "lasts")
    @classmethod
    def _is_not_negative(cls, time: Expression | None) -> Expression | None:
        if time and (time.number or 0) < 0:
            raise ValueError("cannot be negative.")
        return time


class WarningBlock(Labelled):
    """A message for when a condition holds."""

    when: Formula
    message: str = Field(min_length=1, max_length=500)


class Numerics(Block):
    """The solver's tolerances."""

    rtol: float = Field(1e-4, ge=1e-10, le=1e-2)
    atol: float = Field(1e-6, ge=1e-14, le=1)


class PlantFile(Labelled):
    """The top level of a plant file."""

    format: int
    name: Annotated[str, AfterValidator(_check_plant_name)]
    description: str = ""
    source: str = ""
    model: str
    currency: Annotated[Label, Field(max_length=12)] = ""  # of prices and costs
    tick: Annotated[Span, AfterValidator(_check_tick)] = 5 / 1440
    timezone: TimeZone = "UTC"
    temperature: Temperature | None = None
    pH: Acidity | None = None
    start: Literal["initial", "steady"] = "initial"
    warm_up: Span = 0.0
    compare_for: Span | None = Field(None, gt=0)  # how long `twin compare` runs unless told
    real_sensors: bool = False
    demo_speed: float = Field(600, gt=0)
    numerics: Numerics = Field(default_factory=Numerics)
    parameters: dict[Name, ParameterBlock] = {}
    signals: dict[Name, Signal] = {}
    patterns: dict[Name, Pattern] = {}
    influents: dict[Name, Influent] = {}
    units: dict[Name, AnyUnit] = Field(min_length=1, max_length=200)
    timers: dict[Name, Timer] = {}
    loops: dict[Name, FastLoop] = {}
    sensors: dict[Name, SensorBlock] = {}
    actuators: dict[Name, AnyActuator] = {}
    controllers: dict[Name, Controller] = {}
    kpis: dict[Name, Kpi] = {}
    tracking: Tracking = Field(default_factory=Tracking)
    forecast: Forecasting = Field(default_factory=Forecasting)
    warnings: dict[Name, WarningBlock] = {}
    truth: dict[Name, Formula] = {}
    events: list[Event] = []
    optimize: Optimize | None = None
    scheduler: Scheduler | None = None
    report: ReportBlock = Field(default_factory=ReportBlock)
    trial: TrialBlock | None = None
    alarms: dict[Name, LimitAlarm] = {}
    console: Console = Field(default_factory=Console)
    scenarios: dict[str, dict[str, Any]] = Field({}, max_length=200)
    opcua: OpcUa = Field(default_factory=OpcUa)
    history: HistoryBlock = Field(default_factory=HistoryBlock)
    http: Http = Field(default_factory=Http)
