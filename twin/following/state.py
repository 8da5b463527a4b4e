"""The plant and its model after one tick, in the operator's units.

The API, the metrics, the terminal and history all show this one state. It is frozen, so any thread may read
it. The descriptions of its fields appear in /openapi.json.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from twin.files.units import PLAIN, Unit, parse_unit, reporting_unit
from twin.following.live_model import LiveModel
from twin.plant.schema.file import Period
from twin.plc.tags import TagBinding, actuator_tags
from twin.tracking.doubt import Cause
from twin.world.compiled_plant import CompiledPlant

UNKNOWN_PHASE = "unknown"
DoseSource = Literal["open", "sent", "twin", "manual", "recipe", "aborted"]


@dataclass(frozen=True)
class DoubtState:
    """Why a sensor is in doubt. The state's `troubles` has it in words."""

    cause: Cause
    since: Annotated[str, Field(description="The first suspect reading, in ISO 8601")]
    believed: Annotated[bool, Field(description="It is a high reading that control goes on using")]


@dataclass(frozen=True)
class ReadingState:
    """A sensor's latest reading, and what the twin made of it."""

    value: Annotated[float | None, Field(description="Null unless the quality is good")]
    unit: str
    quality: Annotated[
        str, Field(description="good, or what is wrong, such as stale, frozen, doubted or failure")
    ]
    raw: Annotated[float | None, Field(description="What the instrument gave, whatever its quality")]
    used: Annotated[float | None, Field(description="What the controllers read")]
    maintenance: Annotated[bool, Field(description="An operator has marked it as under maintenance")]
    estimated: Annotated[bool, Field(description="The model's estimate stands in for it")]
    refers_to: Annotated[str, Field(description="When the water was sampled, in ISO 8601")]
    age_s: Annotated[float, Field(description="Seconds since then")]
    doubt: Annotated[DoubtState | None, Field(description="Null unless the sensor is in doubt")] = None


@dataclass(frozen=True)
class EstimateState:
    """One of the model's signals, or a parameter that the filter estimates."""

    value: float | None
    unit: str
    sd: Annotated[float | None, Field(description="Its standard deviation; null while no filter runs")]


@dataclass(frozen=True)
class ScoreState:
    """How good the twin's forecasts of one sensor were at one horizon, over the last 14 days."""

    rmse: Annotated[float | None, Field(description="Of the forecast that users get")]
    persistence_rmse: Annotated[float | None, Field(description="Had the reading been taken to stay")]
    coverage90: Annotated[float | None, Field(description="The share of readings within the 90 % band")]
    count: Annotated[int, Field(description="Real readings that have met a forecast")]
    bias: Annotated[float | None, Field(description="The mean of forecast less reading")]
    model_rmse: Annotated[float | None, Field(description="Before the learned correction")]
    mean_rmse: Annotated[float | None, Field(description="Of the running mean of the last days")]
    regression_rmse: Annotated[float | None, Field(description="Of a regression on past readings alone")]


@dataclass(frozen=True)
class ControllerState:
    """A controller's output."""

    value: float | None
    unit: str
    source: Annotated[str, Field(description="Where the output came from, such as law, held or fallback")]


@dataclass(frozen=True)
class DoseState:
    """What the present cycle gets of a batch dose, by what the PLC has done."""

    source: Annotated[
        DoseSource,
        Field(description="Whose dose it is; open before any, and sent until the PLC latches ours"),
    ]
    amount: Annotated[float | None, Field(description="That was sent for this cycle, in the actuator's unit")]
    acknowledged: Annotated[bool, Field(description="The PLC has taken a dose or an abort for this cycle")]
    over: Annotated[bool, Field(description="The phases in which the pump may run are past")]
    can_abort: bool
    text: Annotated[str, Field(description="All this in words")]
    trouble: Annotated[str | None, Field(description="Why the PLC did not do what the twin would have it do")]


@dataclass(frozen=True)
class SwitchState:
    """How a switch stands against its times, by what the twin has seen of the PLC."""

    held_until: Annotated[
        str | None, Field(description="When its least time is over, in ISO 8601; null once it is")
    ]
    ends_by: Annotated[
        str | None, Field(description="When its most time is over, in ISO 8601; null if it has none")
    ]
    on_timer: Annotated[bool, Field(description="The request has no value, so the timer's times apply")]
    text: Annotated[str, Field(description="Its position and what holds it there, in words")]


@dataclass(frozen=True)
class ActuatorState:
    """What an actuator does, and what the twin would have it do."""

    value: Annotated[
        float | None,
        Field(description="The active set point, 1 or 0 for a switch, or a dose's total in this cycle"),
    ]
    unit: str
    advice: Annotated[
        Mapping[str, float | None],
        Field(
            description="After the guard: a set point's `request`, or a dose's `amount`, `start` (h), "
            "`duration` (h) and `cycle`. Empty in monitor"
        ),
    ]
    manual: Annotated[float | None, Field(description="The value that an operator has set by hand")]
    in_control: Annotated[
        bool, Field(description="The twin may write to it, and has not lost this cycle's dose to the recipe")
    ]
    fault: bool
    local: Annotated[bool, Field(description="It is switched to local mode at the plant")]
    shortfall: Annotated[bool, Field(description="It did not give what was asked")]
    dose: Annotated[DoseState | None, Field(description="Null unless the twin works out a batch dose")] = None
    switch: Annotated[
        SwitchState | None, Field(description="Null unless the twin drives a switch, and can read it")
    ] = None
    dosing: Annotated[bool, Field(description="A batch dose's totaliser has risen since the tick before")] = (
        False
    )
    at_daily_limit: Annotated[bool, Field(description="It has given all that its daily limit allows")] = False


@dataclass(frozen=True)
class KpiState:
    """A KPI of the model."""

    value: Annotated[float | None, Field(description="Of the last whole period")]
    unit: str
    over: Annotated[Period, Field(description="Its period")]
    so_far: Annotated[float | None, Field(description="Of the period that is under way")]


@dataclass(frozen=True)
class SbrState:
    """Where one SBR stands."""

    phase: Annotated[str, Field(description="Also hold, abort or unknown")]
    cycle: Annotated[int, Field(description="The PLC's count, or else the model's own")]
    elapsed_s: Annotated[int | None, Field(description="In this phase, holds aside; null in no phase")] = None


@dataclass(frozen=True)
class TickState:
    """All that one tick found. Before the first tick it is empty."""

    time: Annotated[str | None, Field(description="Of the last tick, on the plant's clock")] = None
    phase: Annotated[str | None, Field(description="Of the first SBR; also hold, abort or unknown")] = None
    cycle: Annotated[int | None, Field(description="The number of the first SBR's cycle")] = None
    sbrs: Mapping[str, SbrState] = field(default_factory=dict)
    readings: Mapping[str, ReadingState] = field(default_factory=dict)
    estimates: Mapping[str, EstimateState] = field(default_factory=dict)
    scores: Annotated[
        Mapping[str, Mapping[str, ScoreState]], Field(description="By sensor, then by a horizon such as 6h")
    ] = field(default_factory=dict)
    troubles: Annotated[
        Mapping[str, str],
        Field(
            description="In words: by sensor, by SENSOR.fit for a misfit, by a parameter that has moved, "
            "or by STREAM.flow for a flow that would be negative"
        ),
    ] = field(default_factory=dict)
    controllers: Annotated[Mapping[str, ControllerState], Field(description="Empty in monitor")] = field(
        default_factory=dict
    )
    actuators: Mapping[str, ActuatorState] = field(default_factory=dict)
    kpis: Mapping[str, KpiState] = field(default_factory=dict)


def shown(value: float, unit: Unit = PLAIN) -> float | None:
    """A number in the operator's unit, or None if it is unknown."""
    return float(unit.outward(value)) if math.isfinite(value) else None


def nan_if_none(value: float | None) -> float:
    """History and the metrics spell an unknown number as NaN."""
    return math.nan if value is None else value


def unit_of(live_model: LiveModel, name: str) -> Unit:
    """The unit in which a signal, or one of an actuator's tags, is shown."""
    compiled = live_model.compiled
    for actuator, block in compiled.plant.file.actuators.items():
        if tag := actuator_tags(actuator, block).get(name):
            return tag_unit(compiled, tag)
    return reporting_unit(compiled.unit(name))


def tag_unit(compiled: CompiledPlant, tag: TagBinding) -> Unit:
    """The unit in which one of an actuator's tags is shown."""
    assert tag.owner
    if tag.part in ("start", "duration"):
        return parse_unit("h")
    if tag.part in ("cycle", "ack", "abort", "doubt"):
        return PLAIN
    return reporting_unit(compiled.unit(tag.owner))
