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
    """A formula."""
    unit: UnitName = PLAIN
    """The unit in which it is shown."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}


class Kpi(Signal):
    """A figure over a cycle, a day or the run."""

    over: Period = "run"
    """Its period. For a day or a cycle, results give the last whole one."""
    of: Name | None = None
    """The SBR whose cycle it covers, if there are several."""


class Event(Block):
    """A change of parameters or drills at a given time."""

    at: Time
    """Counted from time zero. It need not fall on a tick."""
    lasts: Time | None = None
    """Until the change is undone; for good unless given."""
    set: dict[str, Formula] = {}
    """New values of parameters or drills. A value may read the one that it replaces."""
    truth: dict[str, Formula] = {}
    """The same, but the twin is not told."""

    @field_validator("at", "lasts")
    @classmethod
    def _is_not_negative(cls, time: Expression | None) -> Expression | None:
        if time and (time.number or 0) < 0:
            raise ValueError("cannot be negative.")
        return time


class WarningBlock(Labelled):
    """A message for when a condition holds."""

    when: Formula
    """A condition."""
    message: str = Field(min_length=1, max_length=500)
    """What the user is told."""


class Numerics(Block):
    """The solver's tolerances."""

    rtol: float = Field(1e-4, ge=1e-10, le=1e-2)
    """The relative tolerance."""
    atol: float = Field(1e-6, ge=1e-14, le=1)
    """The absolute tolerance, in g/m³."""


class PlantFile(Labelled):
    """A whole plant file."""

    format: int
    """`2`. Files of format 1 still open."""
    name: Annotated[str, AfterValidator(_check_plant_name)]
    """Up to 80 letters, digits, spaces and `. ( ) - _`. It names the data folder and the history."""
    description: str = ""
    """Free text."""
    source: str = ""
    """The publication to credit."""
    model: str
    """A bundled model, or the path of a model file from the plant file's folder."""
    currency: Annotated[Label, Field(max_length=12)] = ""
    """The currency of prices and costs, such as `EUR`."""
    tick: Annotated[Span, AfterValidator(_check_tick)] = 5 / 1440
    """How often sensors are read and controllers act, from 1 s to 1 d."""
    timezone: TimeZone = "UTC"
    """Such as `Europe/Stockholm`."""
    temperature: Temperature | None = None
    """The water's temperature in all units that give none."""
    pH: Acidity | None = None
    """The pH in all units that give none. `computed` solves the model's charge balance."""
    start: Literal["initial", "steady"] = "initial"
    """Whether a run begins from the units' `initial` values or from the steady state."""
    warm_up: Span = 0.0
    """A time that is run before time zero, with ideal sensors and no events."""
    compare_for: Span | None = Field(None, gt=0)
    """How long `twin compare` runs; 14 d past the last event unless given."""
    real_sensors: bool = False
    """Gives simulated sensors their delay, noise and limits."""
    demo_speed: float = Field(600, gt=0)
    """Plant seconds for each real second in `twin demo`."""
    numerics: Numerics = Field(default_factory=Numerics)
    """The solver's tolerances."""
    parameters: dict[Name, ParameterBlock] = {}
    """Named numbers. A name of the model's overrides that parameter."""
    signals: dict[Name, Signal] = {}
    """Named formulas."""
    patterns: dict[Name, Pattern] = {}
    """Daily and weekly loads."""
    influents: dict[Name, Influent] = {}
    """Sewage and chemicals that enter."""
    units: dict[Name, AnyUnit] = Field(min_length=1, max_length=200)
    """The flowsheet."""
    timers: dict[Name, Timer] = {}
    """The PLC's timers."""
    loops: dict[Name, FastLoop] = {}
    """The PLC's fast PI loops."""
    sensors: dict[Name, SensorBlock] = {}
    """The instruments."""
    actuators: dict[Name, AnyActuator] = {}
    """What the twin may move."""
    controllers: dict[Name, Controller] = {}
    """The twin's control laws, which run in this order."""
    kpis: dict[Name, Kpi] = {}
    """The figures by which the plant is judged."""
    tracking: Tracking = Field(default_factory=Tracking)
    """The filter, and doubt in sensors."""
    forecast: Forecasting = Field(default_factory=Forecasting)
    """Forecasts, limits and ready questions."""
    warnings: dict[Name, WarningBlock] = {}
    """Messages about the model's own limits."""
    truth: dict[Name, Formula] = {}
    """Parameters of the simulated plant that the twin is not told, such as `{muA: 0.8 * muA}`."""
    events: list[Event] = []
    """Changes during a simulation."""
    optimize: Optimize | None = None
    """The search of `twin optimize`."""
    scheduler: Scheduler | None = None
    """Predictive control."""
    report: ReportBlock = Field(default_factory=ReportBlock)
    """For `twin report`."""
    trial: TrialBlock | None = None
    """The twin against the PLC's recipe."""
    alarms: dict[Name, LimitAlarm] = {}
    """Limit alarms."""
    console: Console = Field(default_factory=Console)
    """Operators' rights, and call-outs."""
    scenarios: dict[str, dict[str, Any]] = Field({}, max_length=200)
    """Named sets of changes, each by dotted path. One may have a `label`, and `include` others."""
    opcua: OpcUa = Field(default_factory=OpcUa)
    """The link to the PLC."""
    history: HistoryBlock = Field(default_factory=HistoryBlock)
    """Where history is stored."""
    http: Http = Field(default_factory=Http)
    """Where the console is served."""
