"""The rolling forecast and what-ifs. One worker runs them on copies, so no tick waits for any."""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from twin.files.errors import InputError, RunError
from twin.files.times import iso
from twin.files.units import DAY
from twin.following.live_model import LiveModel
from twin.forecasting.correction.learned import LearnedCorrection
from twin.forecasting.forecast import Answer, ForecastMaker
from twin.forecasting.request import WhatIf, read_what_if
from twin.live.state import ForecastSummary, LimitRisk
from twin.runs.snapshot import Snapshot
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

QUEUE = 8  # what-ifs that wait or run
PATIENCE = 60.0  # seconds of work on one forecast
SHARE = 0.2  # of real time that the rolling forecast may take

log = logging.getLogger(__name__)


class QueueFullError(RunError):
    """The refusal of a what-if because too many wait."""


class Forecaster:
    """Makes the rolling forecast, and answers what-ifs in turn.

    `see` belongs to the thread that ticks. All else may be called from any.
    """

    def __init__(self, compiled: CompiledPlant, solver: Solver) -> None:
        self._compiled = compiled
        self._block = compiled.plant.file.forecast
        self._maker = ForecastMaker(compiled, solver)
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="forecast")
        self._places = threading.Semaphore(QUEUE)
        self._closed = False
        self._now: tuple[Snapshot, float, LearnedCorrection | None] | None = None  # with the plant's clock
        self._rolled: tuple[Answer, float] | None = None  # with the model's time
        self._begun = -math.inf  # the last rolling forecast, on the model's clock
        self._rests_until = -math.inf  # on the monotonic clock
        self.problem: str | None = "no forecast has run yet" if self._block.horizon else "it is turned off"

    def see(self, live_model: LiveModel) -> None:
        """Call after each tick."""
        snapshot = live_model.snapshot()
        scorekeeper = live_model.full_tick.scorekeeper
        self._now = (
            snapshot,
            live_model.moment(snapshot.time),
            scorekeeper.correction() if scorekeeper else None,
        )
        is_due = snapshot.time - self._begun >= self._block.interval - 1e-6
        if self._block.horizon and is_due and time.monotonic() >= self._rests_until:
            self._begun = snapshot.time
            self._rests_until = math.inf
            self._worker.submit(self._roll)

    def rolling(self) -> Answer | None:
        return self._rolled[0] if self._rolled else None

    def summary(self) -> ForecastSummary:
        """For the service's state."""
        rolled = self._rolled
        now = self._now
        if not (rolled and now):
            return ForecastSummary(time=None, until=None, age_s=None, limits={}, problem=self.problem)
        answer, begun = rolled
        snapshot, *_ = now
        return ForecastSummary(
            time=answer["time"],
            until=answer["times"][-1],
            age_s=round((snapshot.time - begun) * DAY),
            limits={name: LimitRisk(**risk) for name, risk in answer["limits"].items()},
            problem=None,
        )

    def ask(self, data: Any, check_asker: Callable[[], None] = lambda: None) -> Future[Answer]:
        """Raises InputError for a bad question, and RunError if none can be taken now.

        `check_asker` raises to end the work, once nobody waits for the answer.
        """
        question = read_what_if(data, self._compiled)
        if self._closed or not self._now:
            raise RunError("The twin has no present state: it has run no tick yet, or is stopping.")
        if not self._places.acquire(blocking=False):
            raise QueueFullError(f"{QUEUE} what-ifs are waiting, which is the limit. Ask again in a moment.")
        answer = self._worker.submit(lambda: self._answer(question, check_asker, compares=True)[0])
        answer.add_done_callback(lambda _: self._places.release())
        return answer

    def close(self) -> None:
        """Whatever runs or waits ends at its next tick."""
        self._closed = True

    def _answer(
        self, question: WhatIf, check_asker: Callable[[], None] = lambda: None, *, compares: bool
    ) -> tuple[Answer, float]:
        assert self._now
        snapshot, moment, correction = self._now
        zone = self._compiled.plant.file.timezone
        check = partial(self._check, time.monotonic() + PATIENCE, check_asker)
        check()
        answer = self._maker.answer(
            snapshot,
            question,
            lambda days: iso(moment + days * DAY, zone),
            check,
            compares=compares,
            correction=correction,
            moment=moment,
        )
        return answer, snapshot.time

    def _check(self, deadline: float, check_asker: Callable[[], None]) -> None:
        check_asker()
        if self._closed:
            raise RunError("The twin is stopping.")
        if time.monotonic() > deadline:
            raise InputError(f"The work passed its limit of {PATIENCE:g} s. Take less time or fewer members.")

    def _roll(self) -> None:
        started = time.monotonic()
        try:
            question = read_what_if({"for": f"{self._block.horizon} d"}, self._compiled)
            self._rolled = self._answer(question, compares=False)
            self.problem = None
        except Exception as error:  # nobody awaits this work, so an error would be lost
            if str(error) != self.problem and not self._closed:
                log.warning("The rolling forecast failed: %s", error)
            self.problem = str(error)
            self._rolled = None
        self._rests_until = started + (time.monotonic() - started) / SHARE
