"""What a start makes of the data folder: the operators' orders, the model's state, and what is lost.

The orders are in desk.json, and each checkpoint carries a copy. So either file shows that the other is
missing or out of date, and stands in for it as far as it can.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from twin.files.damaged_files import was_set_aside
from twin.files.errors import InputError
from twin.files.times import iso
from twin.files.units import DAY
from twin.following import checkpoint
from twin.following.checkpoint import Checkpoint
from twin.forecasting.changes import STOP_AT
from twin.live.editing import last_run
from twin.live.keeping.operator_record import FORMAT, NAME, UNSTORED, OperatorRecord, load_record
from twin.live.keeping.stops import FARTHEST
from twin.live.plant_clock import SMALLEST_JUMP

_IN_THE_RELEASED_DESK = "the mode that was chosen, maintenance marks and shelved alarms"
_IN_THE_RELEASED_CHECKPOINT = "manual values, changed parameters, an announced stop and the arming"
_ALL = (
    "manual values, changed parameters, an announced stop, accepted plans, the arming, "
    f"{_IN_THE_RELEASED_DESK}"
)


@dataclass(frozen=True)
class Recovered:
    """What the data folder holds. Where orders were lost, the record says so and is disarmed."""

    record: OperatorRecord
    saved: Checkpoint | None
    news: list[str]  # for the log


def recover(folder: Path, plant: str, zone: str = "UTC") -> Recovered:
    """Raises InputError for the folder of another plant or of a newer release."""
    had_checkpoint = (folder / checkpoint.NAME).exists()
    had_record = (folder / NAME).exists()
    saved = checkpoint.load(folder, plant)
    stored = load_record(folder)
    if stored and stored.plant not in ("", plant):
        raise InputError(
            f'{folder / NAME}: belongs to the plant "{stored.plant}". Choose another --data-dir.'
        )
    fate = "is damaged, and is kept aside" if had_record else "is missing"
    if copy := _copy_in(saved):
        record, loss = _newer_of(stored, copy, fate, zone)
    elif stored and stored.format == FORMAT:
        record, loss = stored, None
    else:
        record, loss = migrated(stored, saved), _loss_without_copy(folder, stored, saved, fate)
    if not loss and (folder / UNSTORED).exists():
        loss = "An order could not be stored before the service stopped, as on a full disk, and may be lost."
    record.plant = plant
    news = []
    if had_checkpoint and not saved:
        news.append(f"{checkpoint.NAME} could not be read, so the model starts afresh.")
    if loss:
        record.loss = loss
        record.arming.lost = "operators' orders may have been lost"
        news.append(f"{loss} Control is disarmed.")
    elif (record.arming.last_beat or 0) > time.time() + SMALLEST_JUMP and not record.arming.lost:
        record.arming.lost = (
            "the clock was set back while control was interrupted, so nobody knows for how long"
        )
    news += [
        f"{text} was not used, since the service stopped before its next tick." for text in record.lab_results
    ]
    return Recovered(record, saved, news)


def migrated(stored: OperatorRecord | None, saved: Checkpoint | None) -> OperatorRecord:
    """Of the release's files, in which the checkpoint held the values that operators had set."""
    record = stored or OperatorRecord()
    record.format = FORMAT
    if saved:
        record.arming = replace(saved.arming)
        record.parameters = dict(saved.parameters)
        record.manual = saved.by_hand
        if abs(saved.parameters.get(STOP_AT, math.inf) - saved.time) <= FARTHEST:
            record.moments = {STOP_AT: saved.origin + saved.parameters[STOP_AT] * DAY}
    return record


def _copy_in(saved: Checkpoint | None) -> OperatorRecord | None:
    with suppress(ValidationError):
        if saved and saved.orders:
            return OperatorRecord.model_validate(saved.orders)
    return None


def _newer_of(
    stored: OperatorRecord | None, copy: OperatorRecord, fate: str, zone: str
) -> tuple[OperatorRecord, str | None]:
    """With the same serial number, the copy has the later heartbeat and time."""
    if stored and stored.serial == copy.serial:
        later = {key: getattr(copy, key) for key in ("arming", "plant_time", "machine_time")}
        return stored.model_copy(update=later), None
    if stored and stored.serial > copy.serial:
        return stored, None
    if stored and stored.orders() == copy.orders():
        return copy, None
    made = f" of {iso(round(copy.plant_time), zone)}" if copy.plant_time else ""
    return copy, (
        f"{NAME} {'is out of date' if stored else fate}. The orders were taken from the checkpoint{made}, "
        "and any that was given after that is lost."
    )


def _loss_without_copy(
    folder: Path, stored: OperatorRecord | None, saved: Checkpoint | None, fate: str
) -> str | None:
    """The release wrote each file only when it had something to keep, so an absent one may be no loss."""
    has_run = (folder / last_run.COPIES).exists() or (folder / last_run.NAME).exists()
    had_ticked = bool(has_run and stored and (stored.mode or stored.maintenance))
    lost_checkpoint = not saved and (was_set_aside(folder / checkpoint.NAME) or had_ticked)
    lost_record = not stored and (was_set_aside(folder / NAME) or bool(saved and saved.orders))
    if not (stored or saved) and (lost_record or lost_checkpoint or has_run):
        return f"{NAME} {fate}, and there is no sound checkpoint. All orders are lost: {_ALL}."
    if lost_checkpoint:
        return f"{checkpoint.NAME} is damaged or missing. Lost with it: {_IN_THE_RELEASED_CHECKPOINT}."
    if lost_record:
        return f"{NAME} {fate}. Lost with it: {_IN_THE_RELEASED_DESK}."
    return None
