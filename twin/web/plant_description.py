"""The shape of a plant's description, from which the console draws itself. Numbers are in the state's units.

A field with a default is left out of the answer where it does not apply.
"""

from typing import Literal

from pydantic import BaseModel, Field

from twin.control.knob_effects import EffectKind
from twin.plant.schema.control import Mode

Basis = Literal["measured", "reported", "modelled"]


class QuantityDescription(BaseModel):
    """A quantity as people see it."""

    label: str
    short: str = Field(description="Its label without the node to which it belongs")
    unit: str = Field(description="In which its author wrote it, with its basis or currency")
    scale: float = Field(description="A number of the state, times `scale`, plus `offset`, is in `unit`")
    offset: float
    base_scale: float = Field(
        description="A number in `unit`, times this, plus `base_offset`, is in g, m3, d"
    )
    base_offset: float
    range: list[float] | None = Field(description="Its lowest and highest plausible value, in `unit`")
    binds: bool = Field(description="An order that leaves the range is refused")
    on_off: bool = Field(description="1 is shown as on, and 0 as off")


class NodeDescription(BaseModel):
    """An influent or a unit of the flowsheet."""

    label: str
    type: str = Field(description="influent, or the unit's type")
    aerated: bool = Field(False, description="Absent for an influent")
    carriers: bool = Field(False, description="It holds carriers or a biofilm. Absent for an influent")
    air_switches: list[str] = Field([], description="The switches that its air reads. Absent for an influent")
    pipe: bool = Field(False, description="It is a closed pipe. Absent for an influent")
    shows: dict[str, str] = Field(
        {}, description="The signals that tell how this kind of unit stands, with a short label for each"
    )
    full_at: float | None = Field(None, description="Of a sump: the volume at which its pump starts")


class StreamDescription(BaseModel):
    """A stream from one node to another."""

    source: str = Field(serialization_alias="from")
    to: str | None = Field(description="Null if it leaves the plant")
    branch: str | None = Field(description="Its name; null for a node's main outflow")
    label: str | None = Field(description="Of a branch")
    flow: str | None = Field(description="What sets a branch's flow, if a single name does")


class PhaseDescription(BaseModel):
    """A phase of an SBR."""

    name: str
    label: str
    air: bool
    on_reading: bool = Field(description="It ends on a condition, at some time between the two below")
    least_s: float | None = Field(description="Null if it has no fixed value")
    most_s: float | None


class SbrDescription(BaseModel):
    """An SBR and its sequence."""

    unit: str = Field(description="Its node")
    phases: list[PhaseDescription]


class SensorDescription(BaseModel):
    """What a sensor measures, and where."""

    measures: str | None = Field(description="The signal; null if it is a formula")
    at: str | None = Field(description="Its node")
    detection_limit: float | None = Field(description="A reading up to this says only that there is no more")


class ActuatorDescription(BaseModel):
    """An actuator, its guard, and what drives it."""

    type: Literal["setpoint", "dose", "switch"]
    at: str | None = Field(description="The node that it acts on")
    sbr: str | None = Field(description="Of a batch dose: the SBR in whose cycle it is given")
    mode: Mode = Field(description="The most that this loop may do")
    driven: bool = Field(description="The twin works out a request for it")
    limits: list[float | None] = Field(description="Low and high; null for one that has no fixed value")
    recipe: float | None = Field(description="Of a batch dose: the PLC's own amount, if that is fixed")
    limit_formulas: list[str]
    guards: dict[str, str] = Field(description="Its other bounds: their formulas, by a label")
    guard_amounts: dict[str, str] = Field(description="Those that are one number or parameter, with the unit")
    request: dict[str, str] = Field(description="The formula of each part of its request")
    controllers: list[str] = Field(description="Those that its request depends on")
    sensors: list[str] = Field(description="Those that its request depends on")
    parameters: list[str] = Field(description="Those that its request depends on")


class ControllerDescription(BaseModel):
    """A controller's law."""

    law: str = Field(description="Its formula, or its PI settings in words")
    at: str | None = Field(description="The SBR's phase at which it acts; null for every tick")
    when: str | None = Field(description="The condition under which it acts")
    limits: list[str] | None = Field(description="The formulas of its low and high limit")
    limit_values: list[float | None] | None = Field(description="Null for one that has no fixed value")
    sensors: list[str] = Field(description="Those that it reads")


class ParameterDescription(BaseModel):
    """A parameter that the plant file uses, or that an operator may set."""

    value: float | None = Field(description="As an operator has set it, or else as in the file")
    in_file: float | None
    unit: str
    note: str
    knob: bool = Field(description="An operator may set it; `effect` says what that does")
    effect: EffectKind | None = Field(
        description="Null unless an operator may set it. Only a set point bears on what is written. "
        "One in the PLC is the twin's copy of a value that must be changed there"
    )


class LimitDescription(BaseModel):
    """A limit to draw on a signal's chart."""

    kind: Literal["alarm", "limit"] = Field(description="Of an alarm, or of the forecast")
    name: str = Field(description="In the plant file")
    label: str = Field(description="Its own, or else that of its signal")
    signal: str
    quantity: str = Field(description="The key of its signal in `quantities`")
    side: Literal["low", "high"]
    value: float
    during: str | None = Field(description="The SBR's phase in which alone it holds")
    id: str = Field("", description="The alarm's id. Absent for a limit of the forecast")


class SchedulerDescription(BaseModel):
    """The plant's scheduler."""

    approval: bool = Field(description="In control, its plans wait for an operator")
    steers: list[str] = Field(description="The actuators whose request a plan can change")
    steps: list[str] = Field(description="The controllers that take their value from a plan in force")
    limits: dict[str, str] = Field(description="The label of each of its limits")


class FieldDescription(BaseModel):
    """A number that a ready question asks for. Its value and range are in its unit."""

    label: str
    value: float
    unit: str
    range: tuple[float, float] | None


class QuestionDescription(BaseModel):
    """A what-if that the plant file has ready."""

    label: str
    lasts_s: float | None = Field(description="Unless the asker says otherwise")
    fields: dict[str, FieldDescription]


class ResultDescription(BaseModel):
    """What a KPI rests on, and how to read it."""

    basis: Basis = Field(
        description="measured: on the PLC's meters and totalisers alone; reported: also on set points "
        "that have no meter; modelled: on the model"
    )
    adds: bool = Field(description="Its value over two periods is the sum of those over each")


class PlantDescription(BaseModel):
    """The running plant: its flowsheet, instruments, controllers, knobs and limits."""

    name: str
    label: str
    description: str
    format: int = Field(description="Of the plant file")
    currency: str = Field(description="Empty if the plant file names none")
    version: str = Field(description="Of the plant file that runs")
    timezone: str
    tick_s: float = Field(description="Seconds between ticks")
    endpoint: str | None = Field(description="Of the PLC")
    highest_mode: Mode = Field(description="That an operator may choose")
    horizon_s: float = Field(description="Of the rolling forecast")
    longest_s: float = Field(description="The longest horizon of a what-if")
    quantities: dict[str, QuantityDescription] = Field(
        description="Each signal, sensor, actuator, controller and parameter, and each KPI as kpi.NAME"
    )
    nodes: dict[str, NodeDescription]
    streams: list[StreamDescription]
    sbr: SbrDescription | None = Field(description="The first of `sbrs`")
    sbrs: list[SbrDescription]
    sensors: dict[str, SensorDescription]
    actuators: dict[str, ActuatorDescription]
    controllers: dict[str, ControllerDescription]
    parameters: dict[str, ParameterDescription]
    limits: list[LimitDescription]
    highlights: dict[str, str] = Field(
        description="The signals worth a chart, each with its kind: sensor, actuator, loop or signal"
    )
    results: dict[str, ResultDescription] = Field(description="By KPI")
    leading: list[str] = Field(description="The KPIs that the overview leads with")
    lab: list[str] = Field(description="The signals for which a lab result can be entered")
    stops: bool = Field(description="A production stop can be announced")
    scheduler: SchedulerDescription | None
    questions: dict[str, QuestionDescription]
    scenarios: list[str] = Field(description="Those that a what-if can add")
    scenario_labels: dict[str, str]
