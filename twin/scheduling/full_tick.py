"""The scheduler in a simulation, where the plant waits between two ticks for each plan."""

import logging

from twin.control.objective import tolerated_errors
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.forecasting.scoring import Scorekeeper
from twin.loop import Loop
from twin.runs.snapshot import DailyMedians
from twin.scheduling.schedule import Schedule
from twin.world.model_state import Solver
from twin.world.observation import Observation

log = logging.getLogger(__name__)


class OfflineSchedule:
    """With nobody to ask, every plan counts as approved."""

    def __init__(self, loop: Loop, solver: Solver, seed: int) -> None:
        plant = loop.compiled.plant
        self._loop = loop
        assert plant.file.scheduler
        if loop.model.members > 1:
            raise InputError("the scheduler plans for one plant at a time. Run one member for each --seed.")
        self._medians = medians = DailyMedians(loop.compiled)
        self.schedule = Schedule(loop, medians, solver, seed, lambda search: search(), _tell)
        horizons = sorted({horizon for horizon, _ in tolerated_errors(plant, plant.file.scheduler).values()})
        self._scores = Scorekeeper(loop, medians, horizons, horizons[0], solver) if horizons else None

    def tick(self, seen: Observation) -> Floats:
        """The loop's tick, with the scheduler's work on either side."""
        self.schedule.before(seen)
        writes = self._loop.tick(seen)
        self._medians.see(seen.time, self._loop.screen.used)
        if self._scores:
            self._scores.tick(seen)
        self.schedule.after(seen, self._scores)
        return writes


def _tell(text: str, level: int) -> None:
    log.log(level, "%s", text)
