"""The state of the running twin: the last tick, and the service around it.

It is frozen and published whole, so any thread may read it. It is also the answer of /api/v1/state, and the
descriptions of its fields appear in /openapi.json.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from twin.following.state import TickState
from twin.plant.schema.console import Priority
from twin.plant.schema.control import Mode
from twin.scheduling.schedule import Status

AlarmStage = Literal["unacknowledged", "acknowledged", "cleared", "shelved"]
OverrideKind = Literal["mode", "manual", "parameter", "stop", "maintenance"]


@dataclass(frozen=True)
class HistoryState:
    """How the storing of history fares."""

    backend: Literal["sqlite", "influxdb"]
    spooled: Annotated[int, Field(description="Points that are recorded and not yet in the database")]
    refused: Annotated[int, Field(description="Points that InfluxDB refused, in any run, until resent")]
    dropped: Annotated[int, Field(description="Points lost in this run")]
    problem: Annotated[str | None, Field(description="Why points cannot be stored now")]
    spool_share: Annotated[float, Field(description="The share of the spool's limit that is used")]
    free_bytes: Annotated[int | None, Field(description="On the data folder's disk")]


@dataclass(frozen=True)
class PlannedValue:
    """The value that a plan gives to a parameter."""

    value: float | None
    unit: str


@dataclass(frozen=True)
class ExpectedKpi:
    """What the scheduler expects of a KPI or an actuator, as the mean of a period."""

    plan: Annotated[float | None, Field(description="Under the plan")]
    ordinary: Annotated[float | None, Field(description="Under the ordinary controllers")]
    unit: str
    recipe: Annotated[
        float | None, Field(description="Under the PLC's own recipe; null unless plans need approval")
    ] = None


@dataclass(frozen=True)
class PlanSummary:
    """One of the scheduler's plans."""

    id: int
    status: Status
    cycle: Annotated[int | None, Field(description="The SBR's cycle that it is for")]
    begins: Annotated[str, Field(serialization_alias="from")]
    until: str
    text: Annotated[str, Field(description="The plan, or what became of it, in words")]
    values: Annotated[Mapping[str, PlannedValue], Field(description="By parameter")]
    expects: Annotated[Mapping[str, ExpectedKpi], Field(description="By KPI")]
    unmet: Annotated[tuple[str, ...], Field(description="The limits that it is not expected to keep")]
    seconds: Annotated[float | None, Field(description="That the search took")]
    gives: Annotated[
        Mapping[str, ExpectedKpi], Field(description="By actuator: a dose's amount, or a set point's mean")
    ]
    approved_by: str | None


@dataclass(frozen=True)
class PlanState(PlanSummary):
    """The scheduler's newest plan."""

    approval: Annotated[bool, Field(description="Plans wait for an operator")]
    in_force: Annotated[
        PlanSummary | None, Field(description="The plan that the controllers use now; it may be an older one")
    ]


@dataclass(frozen=True)
class LimitRisk:
    """A limit, and a forecast's risk of breaking it."""

    signal: str
    unit: str
    at_least: float | None
    at_most: float | None
    during: Annotated[str | None, Field(description="The SBR's phase in which alone it holds")]
    probability: Annotated[float, Field(description="The share of the members that break it")]
    after_s: Annotated[int | None, Field(description="Seconds from the forecast's start to `time`")]
    time: Annotated[str | None, Field(description="By when half of those members have broken it")]
    earliest: Annotated[str | None, Field(description="By when 5 % of them have")]
    tested: Annotated[bool, Field(description="False if its phase or period does not come in this time")] = (
        True
    )


@dataclass(frozen=True)
class ForecastSummary:
    """The latest rolling forecast, without its bands."""

    time: Annotated[str | None, Field(description="Its start")]
    until: str | None
    age_s: Annotated[int | None, Field(description="Seconds of plant time from its start to the last tick")]
    limits: Mapping[str, LimitRisk]
    problem: Annotated[str | None, Field(description="Why there is no forecast")]


@dataclass(frozen=True)
class AlarmState:
    """An alarm on the list."""

    id: str
    priority: Priority
    message: str
    advice: Annotated[str, Field(description="What the operator should do")]
    since: str
    active: Annotated[bool, Field(description="Its cause lasts")]
    acknowledged_by: str | None
    shelved_until: str | None
    state: AlarmStage


@dataclass(frozen=True)
class LoggedEvent:
    """A line of the service's log."""

    time: str
    signal: Annotated[str, Field(description="What it is about, such as alarm, audit, link or a sensor")]
    message: str


@dataclass(frozen=True)
class StopState:
    """A production stop that is to come or under way, with the pause in dosing around it."""

    begins: Annotated[str, Field(serialization_alias="from")]
    until: str
    lasts_s: float
    pause_from: Annotated[str | None, Field(description="Null if no controller pauses for it")]
    pause_until: str | None
    pauses: Annotated[tuple[str, ...], Field(description="The actuators whose controllers pause")]
    is_pausing: Annotated[bool, Field(description="The pause has begun")]
    text: Annotated[str, Field(description="All this in words")]


@dataclass(frozen=True)
class Undo:
    """The order that ends an override."""

    route: Annotated[str, Field(description="To POST to, after /api/v1/")]
    body: Mapping[str, str | bool | None]


@dataclass(frozen=True)
class OverrideState:
    """Something that an operator has put in the place of the plant file's word."""

    id: str
    kind: OverrideKind
    name: Annotated[str | None, Field(description="Of the actuator, parameter or sensor")]
    label: str
    text: Annotated[str, Field(description="What is in force, in words")]
    value: Annotated[float | None, Field(description="Of a parameter or a manual value, in `unit`")]
    unit: str
    by: Annotated[str | None, Field(description="Null if an earlier release took the order")]
    since: str | None
    undo: Annotated[Undo | None, Field(description="Null if the console may not end it")]


@dataclass(frozen=True)
class ComparedTotal:
    """A KPI that adds up, summed over the same time in two runs of the emulated plant."""

    twin: Annotated[float | None, Field(description="As the plant was run")]
    recipe: Annotated[float | None, Field(description="Had the PLC run it alone")]
    unit: str


@dataclass(frozen=True)
class RecipeComparison:
    """The demo's plant beside a copy of it that the PLC runs alone. Both are simulated."""

    since: str
    until: str
    totals: Annotated[Mapping[str, ComparedTotal], Field(description="By KPI")]


@dataclass(frozen=True, kw_only=True)
class TwinState(TickState):
    """The plant and the twin at the last tick. Times are ISO 8601, on the plant's clock."""

    plant: str
    version: Annotated[str, Field(description="Of the plant file that runs")]
    mode: Mode
    alive: Annotated[bool, Field(description="The service's loop turns")]
    connected: Annotated[bool, Field(description="The OPC UA link is up")]
    plc_alive: Annotated[bool, Field(description="The PLC's heartbeat and clock move")]
    permit: Annotated[bool, Field(description="The PLC permits writing")]
    armed: Annotated[bool, Field(description="False when an operator must re-arm control")]
    writing: Annotated[bool, Field(description="The twin is in control, and its writes go through")]
    obstacle: Annotated[str | None, Field(description="Why the twin may not write")]
    ticks: Annotated[int, Field(description="Since the service started")]
    late_ticks: Annotated[int, Field(description="Ticks that were missed, and caught up in the model")]
    writes: Annotated[int, Field(description="Values that the PLC has confirmed, heartbeats aside")]
    history: HistoryState
    plan: Annotated[PlanState | None, Field(description="Null until the scheduler has begun one")]
    forecast: ForecastSummary
    alarms: Annotated[tuple[AlarmState, ...], Field(description="The most urgent first")]
    events: Annotated[tuple[LoggedEvent, ...], Field(description="The last 50, the oldest first")]
    overrides: Annotated[tuple[OverrideState, ...], Field(description="All that are in force")] = ()
    holds_until: Annotated[
        str | None,
        Field(description="The twin does not write, and the PLC keeps its last values until about then"),
    ] = None
    stop: Annotated[StopState | None, Field(description="Null unless one is to come or under way")] = None
    emulated: Annotated[bool, Field(description="The PLC that last answered is the twin's own emulator")] = (
        False
    )
    against_recipe: Annotated[
        RecipeComparison | None, Field(description="Null except in a demo that opens on a history")
    ] = None
