"""What a restart resumes from. Rows go by name, so a changed plant file resumes what still fits."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from twin.files.atomic_write import write_whole
from twin.files.damaged_files import set_aside
from twin.files.errors import InputError
from twin.following.stored_json import DamagedFileError, read_stored
from twin.forecasting.scoring.saved_scores import SavedScores
from twin.plc.handshake import Arming
from twin.tracking.doubt import SensorStanding

FORMAT = 2
NAME = "checkpoint.json"

log = logging.getLogger(__name__)


class Rewinds(BaseModel):
    """A count of how often the plant's clock has gone back.

    Points of one signal and time replace each other, so each new pass over old times is 1 ms later.
    """

    now: float = 0.0  # epoch seconds on the plant's clock
    reached: float = 0.0  # before it went back
    passes: int = 0  # the milliseconds by which points are shifted now
    most: int = 0  # that any were ever shifted by, since a later pass may cover the same times again

    def see(self, now: float) -> None:
        if now < self.now - 0.5:
            self.reached = max(self.reached, self.now)
            self.most = max(self.most, self.passes) + 1
            self.passes = self.most
        elif now > self.reached + 3600:  # a reading is stored up to an hour before its tick
            self.passes = 0
        self.now = now


class SuspectSensor(BaseModel):
    """What has been found of the instrument behind a tag."""

    tag: str
    standing: SensorStanding


class Checkpoint(BaseModel):
    """The content of checkpoint.json."""

    format: int = FORMAT
    plant: str
    origin: float  # the model's time zero, in epoch seconds on the plant's clock
    time: float  # days since then
    model: dict[str, float | None]
    control: dict[str, float | None]
    parameters: dict[str, float] = {}  # set while running, in g, m³ and d
    arming: Arming
    ensemble: dict[str, list[float]] = {}  # the filter's members
    rewinds: Rewinds = Rewinds()
    suspects: dict[str, SuspectSensor] = {}  # by sensor
    scores: SavedScores | None = None  # of the twin's forecasts, with their correction
    orders: dict[str, Any] | None = None  # from format 2 on: a copy of the service's record of them

    @property
    def by_hand(self) -> dict[str, float]:
        """The manual values, by actuator."""
        rows = ((*row.rpartition("."), value) for row, value in self.control.items())
        return {
            actuator: value for actuator, _, part, value in rows if part == "manual" and value is not None
        }

    def without_orders(self) -> "Checkpoint":
        """The state of the model and the controllers alone."""
        manual = {f"{actuator}.manual": None for actuator in self.by_hand}
        return self.model_copy(update={"parameters": {}, "control": self.control | manual})


def stored(rows: Mapping[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in rows.items()}


def restored(rows: Mapping[str, float | None]) -> dict[str, float]:
    return {name: math.nan if value is None else value for name, value in rows.items()}


def save(folder: Path, checkpoint: Checkpoint) -> None:
    write_whole(folder / NAME, checkpoint.model_dump_json())


def load(folder: Path, plant: str) -> Checkpoint | None:
    path = folder / NAME
    try:
        checkpoint = read_stored(path, Checkpoint, FORMAT)
    except DamagedFileError:
        kept = set_aside(path)
        log.warning("%s is damaged. It is kept as %s, and the model starts afresh.", path, kept.name)
        return None
    if checkpoint and checkpoint.plant != plant:
        raise InputError(f'{path}: belongs to the plant "{checkpoint.plant}". Choose another --data-dir.')
    return checkpoint
