"""The record of what operators have ordered and a restart must not undo, and its file in the data folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from twin.files.atomic_write import write_whole
from twin.files.damaged_files import set_aside
from twin.files.errors import InputError
from twin.following.stored_json import DamagedFileError, read_stored
from twin.live.alarms.alarm_list import Alarm
from twin.plant.schema.control import Mode
from twin.plc.handshake import Arming
from twin.scheduling.accepted_plan import AcceptedPlan

MODES: tuple[Mode, ...] = ("monitor", "advise", "control")  # from the lowest to the highest
FORMAT = 2
NAME = "desk.json"
UNSTORED = "desk.unstored"  # an empty file, which even a full disk takes: an order is missing from the record
BEAT_EVERY = 60.0  # seconds between writes for the sake of the last heartbeat alone


class Signature(BaseModel):
    """Who gave an order, and when on the plant's clock."""

    by: str
    at: float


class OperatorRecord(BaseModel):
    """The content of desk.json. Amounts are in g, m³ and d, and moments in epoch seconds.

    Format 1 had only the alarms, the marks and the mode. The other orders were in the checkpoint.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    format: int = FORMAT
    plant: str = ""
    serial: int = 0  # rises with each change, and so tells the newer of two copies
    alarms: list[Alarm] = []
    maintenance: list[str] = []
    maintenance_tags: dict[str, str] = {}  # the marked sensors' addresses, by which a renamed one is known
    mode: Mode | None = None  # chosen in the console
    arming: Arming = Field(default_factory=Arming)
    parameters: dict[str, float] = {}
    in_file: dict[str, float] = {}  # what the plant file gave for each of them when it was set
    moments: dict[str, float] = {}  # of the parameters that name one, as the start of a stop does
    manual: dict[str, float] = {}
    aborts: dict[str, float] = {}  # by batch dose: the present cycle, if its dosing is to end
    signatures: dict[str, Signature] = {}  # by the id of an override
    stop: str = ""  # in words, for `twin announce`
    plans: list[AcceptedPlan] = []
    last_plan: int = 0  # its number
    lab_results: list[str] = []  # in words: those that wait for a tick
    daily_use: dict[str, float] = {}  # the guard's rows that count toward a daily limit
    daily_steps: list[int] = []  # the part of that whose change is worth a write
    loss: str | None = None  # what was lost, until an operator has taken note
    plant_time: float | None = None  # when the record was made, on the plant's clock
    machine_time: float = 0.0  # and on this machine's

    def allows(self, mode: Mode) -> Mode:
        """A restart never raises the mode above the operator's last choice."""
        return min(mode, self.mode or mode, key=MODES.index)

    def orders(self) -> object:
        """What tells whether two records hold the same orders."""
        plans = [plan.id for plan in self.plans]
        values = (self.parameters, self.moments, self.manual, self.aborts)
        return (self.mode, self.maintenance, self.arming.lost, values, plans)

    def essence(self) -> object:
        """All but what merely follows the clock or a value, and is not worth a write to disk."""
        following: dict[str, Any] = dict.fromkeys(["serial", "daily_use", "plant_time", "machine_time"], True)
        following |= {"alarms": {"__all__": {"message"}}, "arming": {"last_beat"}}
        beat = self.arming.last_beat
        return self.model_dump(exclude=following), beat and beat // BEAT_EVERY


def load_record(folder: Path) -> OperatorRecord | None:
    """None if there is none. A damaged one is kept aside, and one from a newer release is an InputError."""
    path = folder / NAME
    try:
        record = read_stored(path, OperatorRecord, FORMAT)
        if record and record.format == FORMAT and not record.serial:  # one that was stored has a number
            raise DamagedFileError(path)
        return record
    except DamagedFileError:
        set_aside(path)
        return None


def stored_stop(folder: Path) -> str:
    """The stop that stands, in words, or else nothing. It changes no file, so a service may be running."""
    with suppress(OSError, ValueError):
        if (record := OperatorRecord.model_validate_json((folder / NAME).read_bytes())).serial:
            return record.stop
    raise InputError(
        f"{folder / NAME}: cannot be read. Start the service, or give its folder with --data-dir."
    )


class OperatorRecordFile:
    """Holds the record, and writes it to the data folder when it has changed."""

    def __init__(self, folder: Path, record: OperatorRecord) -> None:
        self._folder = folder
        self.record = record
        self._essence: object = None
        self._is_stored = False

    def save(self, *, even_if_unchanged: bool = False) -> str | None:
        """Why the record on disk is not the present one, or None if it is. Each call tries again."""
        if (essence := self.record.essence()) != self._essence:
            self._essence = essence
            self._is_stored = False
            self.record.serial += 1
        if self._is_stored and not even_if_unchanged:
            return None
        try:
            write_whole(self._folder / NAME, self.record.model_dump_json())
            (self._folder / UNSTORED).unlink(missing_ok=True)
        except OSError as error:
            self._is_stored = False
            return error.strerror or str(error)
        self._is_stored = True
        return None

    def mark_incomplete(self) -> None:
        """Let the next start know that an order is missing, unless a write succeeds before then."""
        with suppress(OSError):
            (self._folder / UNSTORED).touch()
