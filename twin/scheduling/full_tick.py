"""The loop's tick with the work around it, which is the same in a simulation, a replay and a live plant."""

import logging
from collections.abc import Callable, Sequence

from twin.control.objective import tolerated_errors
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.forecasting.scoring.saved_scores import SavedScores, model_digest, resume_scores, save_scores
from twin.forecasting.scoring.scorekeeper import Listener, Scorekeeper
from twin.loop import Loop
from twin.runs.snapshot import DailyMedians
from twin.scheduling.schedule import Schedule
from twin.tracking.vetting import Setback
from twin.world.model_state import Solver
from twin.world.observation import Observation

log = logging.getLogger(__name__)


class FullTick:
    """Runs the loop's tick, puts plans in force before it, and scores forecasts and begins plans after it.

    It scores nothing until `keep_scores` is called, and plans nothing until `keep_schedule` is.
    """

    def __init__(self, loop: Loop, solver: Solver, seed: int = 0) -> None:
        self.loop = loop
        self._solver = solver
        self._seed = seed
        self.medians = DailyMedians(loop.compiled)
        self.scorekeeper: Scorekeeper | None = None
        self._saved: tuple[int, SavedScores] | None = None
        self.schedule: Schedule | None = None

    def keep_scores(
        self,
        horizons: Sequence[float],
        every: float | None = None,
        listener: Listener | None = None,
        *,
        all_leads: bool = False,
        known: Sequence[str] = (),
        saved: SavedScores | None = None,
    ) -> None:
        """Begin a forecast `every` so many days, or else once in the shortest horizon."""
        every = min(horizons) if every is None else every
        self.scorekeeper = Scorekeeper(
            self.loop,
            self.medians,
            list(horizons),
            every,
            self._solver,
            listener,
            all_leads=all_leads,
            known=known,
        )
        if saved:
            resume_scores(self.scorekeeper, saved, model_digest(self.loop.compiled.plant))

    def saved_scores(self) -> SavedScores | None:
        """For a checkpoint. Packing them takes a while, so it is done anew only once they have changed."""
        keeper = self.scorekeeper
        if keeper and (not self._saved or self._saved[0] != keeper.changes):
            self._saved = keeper.changes, save_scores(keeper, model_digest(self.loop.compiled.plant))
        return self._saved[1] if self._saved else None

    def keep_schedule(
        self,
        submit: Callable[[Callable[[], None]], object],
        tell: Callable[[str, int], None],
        *,
        approval: bool = False,
    ) -> Schedule:
        """Make plans as the plant's `scheduler` says. The arguments are those of `Schedule`."""
        self.schedule = Schedule(
            self.loop, self.medians, self._solver, self._seed, submit, tell, approval=approval
        )
        return self.schedule

    def tick(self, seen: Observation, *, stale: bool = False) -> Floats:
        """The values to write, as `Loop.tick` gives them. No plan is begun on `stale` readings."""
        if self.schedule:
            self.schedule.before(seen)
        writes = self.loop.tick(seen)
        for setback in self.loop.vetting.setbacks if self.loop.vetting else ():
            self._take_back(setback, seen)
        if self.loop.model.stepper.failed[0]:
            return writes
        self.medians.see(seen.time, self.loop.screen.used)
        if self.scorekeeper:
            self.scorekeeper.tick(seen, self.loop.screen.refers_to)
        if self.schedule and not stale:
            self.schedule.after(seen, self.scorekeeper)
        return writes

    def _take_back(self, setback: Setback, seen: Observation) -> None:
        self.medians.forget(setback.sensor, setback.since)
        if self.scorekeeper:
            self.scorekeeper.take_back(setback.sensor, setback.since, seen.time)
        if self.schedule:
            self.schedule.withdraw(setback, seen)


def scheduled_offline(loop: Loop, solver: Solver, seed: int, *, quiet: bool = False) -> FullTick:
    """For a simulation: the plant waits for each plan, and with nobody to ask, each counts as approved."""
    plant = loop.compiled.plant
    assert plant.file.scheduler
    if loop.model.members > 1:
        raise InputError("the scheduler plans for one plant at a time. Run one member for each --seed.")
    full_tick = FullTick(loop, solver, seed)
    full_tick.keep_schedule(
        lambda search: search(), lambda text, level: log.log(logging.DEBUG if quiet else level, "%s", text)
    )
    # Only the scores by which the scheduler judges the model are of use here.
    if horizons := {horizon for horizon, _ in tolerated_errors(plant, plant.file.scheduler).values()}:
        full_tick.keep_scores(sorted(horizons))
    return full_tick
