"""The kinds of order, a class for each. Amounts are in g, m³ and d."""

import math
from dataclasses import dataclass
from typing import ClassVar

from twin.files.errors import InputError
from twin.files.units import Unit
from twin.plant.schema.control import Mode


@dataclass(frozen=True, kw_only=True)
class Order:
    """Something that an operator asks of a running service."""

    kind: ClassVar[str]  # as the audit log and an order's file spell it
    needs_tick: ClassVar[bool] = True  # it is refused until the twin has seen its plant
    needs_disk: ClassVar[bool] = False  # it is refused while it could not be stored
    by: str

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError(f"{name}: the number is too large.")


@dataclass(frozen=True, kw_only=True)
class DatedOrder(Order):
    """An order about a moment, which is given either on the plant's clock or counted from now."""

    at: float | None = None  # epoch seconds
    after: float = 0.0  # days from now, where `at` is not given


@dataclass(frozen=True, kw_only=True)
class RearmOrder(Order):
    """An order to let control resume after an interruption."""

    kind = "rearm"


@dataclass(frozen=True, kw_only=True)
class ModeOrder(Order):
    """An order to change the service's mode."""

    kind = "mode"
    needs_tick = False
    mode: Mode


@dataclass(frozen=True, kw_only=True)
class ParameterOrder(Order):
    """An order to set a parameter, or with no value to return it to the plant file's."""

    kind = "parameter"
    needs_tick = False
    needs_disk = True
    parameter: str
    value: float | None


@dataclass(frozen=True, kw_only=True)
class ManualOrder(Order):
    """An order to set an actuator by hand, or with no value to return it to its controller."""

    kind = "manual"
    needs_tick = False
    actuator: str
    value: float | None


@dataclass(frozen=True, kw_only=True)
class AbortDoseOrder(Order):
    """An order to end a batch dose for the present cycle, which must be `cycle` if that is given."""

    kind = "abort"
    actuator: str
    cycle: int | None = None


@dataclass(frozen=True, kw_only=True)
class ApproveOrder(Order):
    """An order to accept the scheduler's plan of that id."""

    kind = "approve"
    needs_disk = True
    plan: int


@dataclass(frozen=True, kw_only=True)
class RejectOrder(Order):
    """An order to reject the scheduler's plan of that id."""

    kind = "reject"
    needs_tick = False
    plan: int


@dataclass(frozen=True, kw_only=True)
class StopOrder(DatedOrder):
    """The announcement of a production stop. One that `lasts` no time calls the stop off."""

    kind = "stop"
    needs_tick = False
    needs_disk = True
    lasts: float


@dataclass(frozen=True, kw_only=True)
class LabOrder(DatedOrder):
    """A lab result, with the moment of its sample."""

    kind = "lab"
    signal: str
    value: float | None
    assumed_unit: Unit | None = None  # in which a bare number was read; a stated unit is not questioned


@dataclass(frozen=True, kw_only=True)
class MaintenanceOrder(Order):
    """An order to mark a sensor as under maintenance, or as back in service."""

    kind = "maintenance"
    needs_tick = False
    sensor: str
    on: bool


@dataclass(frozen=True, kw_only=True)
class VouchOrder(Order):
    """An operator's word that the reading of a sensor in doubt is right."""

    kind = "vouch"
    sensor: str


@dataclass(frozen=True, kw_only=True)
class NoteOrder(Order):
    """A note for the log."""

    kind = "note"
    needs_tick = False
    text: str


@dataclass(frozen=True, kw_only=True)
class AcknowledgeOrder(Order):
    """The acknowledgement of the alarm of that id."""

    kind = "acknowledge"
    needs_tick = False
    alarm: str


@dataclass(frozen=True, kw_only=True)
class ShelveOrder(Order):
    """An order to shelve the alarm of that id. If it `lasts` no time, the alarm comes off the shelf."""

    kind = "shelve"
    needs_tick = False
    alarm: str
    lasts: float
    reason: str


@dataclass(frozen=True, kw_only=True)
class ApplyOrder(Order):
    """An order to run the plant file on disk, if it still is the version that the operator has seen."""

    kind = "apply"
    needs_disk = True
    version: str
    asks_first: bool = False  # the sender has seen no comparison, so a tenfold change is put to them


@dataclass(frozen=True, kw_only=True)
class RollbackOrder(Order):
    """An order to run the version of the plant file that ran before."""

    kind = "rollback"
    needs_disk = True
    version: str | None = None  # to which the operator means to go back
