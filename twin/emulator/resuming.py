"""Where the demo's emulated plant stood when it was stopped: emulator.json in the data folder."""

import logging
from collections import deque
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from connectors.history import HistoryError, read_history
from twin.files.atomic_write import write_whole
from twin.files.damaged_files import set_aside
from twin.files.times import local_day
from twin.files.units import DAY
from twin.following import checkpoint
from twin.following.stored_json import DamagedFileError, read_stored
from twin.plant.connections import influx_settings
from twin.plant.loading import Plant
from twin.records.series import STANDING
from twin.world.simulated_plant import SimulatedPlant

FORMAT = 1
NAME = "emulator.json"

log = logging.getLogger(__name__)


class EmulatedState(BaseModel):
    """The content of emulator.json."""

    format: int = FORMAT
    plant: str
    origin: float  # the plant's time zero, in epoch seconds
    time: float  # days since then
    rows: dict[str, float | None]

    @property
    def moment(self) -> float:
        return self.origin + self.time * DAY


class EmulatorMemory:
    """Keeps the emulated plant's state in a data folder, and finds where to go on from.

    `state` is None for a new plant. `reached` is the last moment of which the folder tells, in epoch
    seconds, or None if it tells of none. After a kill it is later than the state.
    """

    def __init__(self, folder: Path, plant: Plant) -> None:
        self._path = folder / NAME
        self._can_write = True
        own = _load(self._path, plant.name)
        twins = _twins_model(folder, plant)
        self.state = own or twins
        known = [state.moment for state in (own, twins) if state]
        self.reached = _last_tick(folder, plant, max(known, default=None))

    def keep(self, state: EmulatedState) -> None:
        """A full disk does not stop the plant."""
        try:
            write_whole(self._path, state.model_dump_json())
        except OSError as error:
            if self._can_write:
                log.warning("%s cannot be written: %s.", self._path, error.strerror)
            self._can_write = False
        else:
            self._can_write = True


def resume(simulated: SimulatedPlant, saved: EmulatedState | None, reached: float) -> float:
    """Run the plant on its PLC up to the first tick after `reached`. Returns its time zero, as `origin`."""
    plant = simulated.compiled.plant
    tick_s = plant.file.tick * DAY
    origin = saved.origin if saved else reached // tick_s * tick_s
    if saved:
        rows = checkpoint.restored(saved.rows)
        simulated.state.restore({row: rows[row] for row in simulated.state.layout.saved if row in rows})
        simulated.time = saved.time
    simulated.state.restore({"clock.offset": local_day(origin, plant.file.timezone)})
    goal = (reached + 1) // tick_s * tick_s + tick_s
    while (left := (goal - origin) / DAY - simulated.time) > 1e-10:
        simulated.advance(min(left, plant.file.tick))
        simulated.check()
        if plant.phase_sensors:
            simulated.read()
    return origin


def _load(path: Path, plant: str) -> EmulatedState | None:
    try:
        state = read_stored(path, EmulatedState, FORMAT)
    except DamagedFileError:
        kept = set_aside(path)
        log.warning(
            "%s is damaged. It is kept as %s, and the twin's model stands in for it.", path, kept.name
        )
        return None
    return state if state and state.plant == plant else None


def _twins_model(folder: Path, plant: Plant) -> EmulatedState | None:
    """The next best account of the plant. What is wrong with a checkpoint is for the twin to deal with."""
    try:
        saved = checkpoint.Checkpoint.model_validate_json((folder / checkpoint.NAME).read_bytes())
    except (OSError, ValueError):
        return None
    if saved.plant != plant.name:
        return None
    told = _told_by_the_plc(plant)
    rows = {row: value for row, value in saved.model.items() if row not in told}
    return EmulatedState(plant=plant.name, origin=saved.origin, time=saved.time, rows=rows)


def _told_by_the_plc(plant: Plant) -> set[str]:
    """The rows that tie the twin's model to what a PLC reported. They would hold a plant there."""
    rows = {f"{name}.followed" for name in plant.file.actuators}
    rows |= {f"{name}.{part}" for name in plant.sensors for part in ("driving", "gap")}
    rows |= {f"{name}.{part}" for name in plant.sumps for part in ("told", "told_at", "unseen")}
    for name in plant.sbrs:
        rows |= {f"{name}.{part}" for part in ("hold", "next.phase", "next.cycle", "next.at")}
    return rows


def _last_tick(folder: Path, plant: Plant, since: float | None) -> float | None:
    """History is written more often than either state. If it has no later tick, the answer is `since`."""
    start_ms = None if since is None else round(since * 1000)
    with suppress(HistoryError):
        ticks = read_history(
            folder, plant.name, influx_settings(plant), start_ms, None, "setpoint", [STANDING]
        )
        for last in deque(ticks, maxlen=1):
            return last.time_ms / 1000
    return since
