"""The record of what operators have done and a restart must not undo, and its file in the data folder."""

import logging
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.live.alarms.alarm_list import Alarm
from twin.plant.schema.control import Mode

MODES: tuple[Mode, ...] = ("monitor", "advise", "control")  # from the lowest to the highest
NAME = "desk.json"

log = logging.getLogger(__name__)


class OperatorRecord(BaseModel):
    """The alarm list, the maintenance marks and the operator's choice of mode."""

    format: Literal[1] = 1
    alarms: list[Alarm] = []
    maintenance: list[str] = []
    maintenance_tags: dict[str, str] = {}  # the marked sensors' addresses, by which a renamed one is known
    mode: Mode | None = None  # chosen in the console

    def allows(self, mode: Mode) -> Mode:
        """A restart never raises the mode above the operator's last choice."""
        return min(mode, self.mode or mode, key=MODES.index)


def load_record(folder: Path) -> OperatorRecord:
    """An unreadable file could have held a lower mode, so it is an error and not a fresh start."""
    try:
        return OperatorRecord.model_validate_json((folder / NAME).read_bytes())
    except FileNotFoundError:
        return OperatorRecord()
    except ValueError:
        raise InputError(
            f"{folder / NAME}: is damaged, or from a newer release. It holds alarms, maintenance marks and "
            "the console's mode; remove it to start without them."
        ) from None


class OperatorRecordFile:
    """Holds the record, and writes it to the data folder when it has changed."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME
        self.record = load_record(folder)
        self._written = self.record.model_dump_json()

    def save(self, alarms: list[Alarm], maintenance: dict[str, str]) -> None:
        """`maintenance` has the address of each marked sensor."""
        self.record.alarms = alarms
        self.record.maintenance = sorted(maintenance)
        self.record.maintenance_tags = dict(sorted(maintenance.items()))
        # A message that merely follows its value is not worth a write to disk.
        essence = self.record.model_dump_json(exclude={"alarms": {"__all__": {"message"}}})
        if essence == self._written:
            return
        self._written = essence
        try:
            write_whole(self._path, self.record.model_dump_json())
        except OSError as error:
            log.warning("%s cannot be written: %s.", self._path, error.strerror)
