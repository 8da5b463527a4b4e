"""The scheduler on a live plant: a worker searches while the ticks go on, and an operator may have a say."""

import json
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from twin.control.planning import steered
from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.following.live_model import LiveModel
from twin.live.journal import Journal
from twin.live.keeping.kept_plans import basis_of, kept_plan, resumed_plan
from twin.live.state import PlanState
from twin.live.workers.plan_summary import summary_of
from twin.plant.schema.control import Mode
from twin.scheduling.accepted_plan import AcceptedPlan
from twin.scheduling.schedule import Plan, Schedule

PLAN_FILE = "plan.json"  # in the data folder, for `twin approve`
PLAN_FORMAT = 1

log = logging.getLogger(__name__)


class Planner:
    """Runs the scheduler's searches on a worker, shows its plans, and takes an operator's decision.

    It begins no plan in `monitor`, or for a plant with no scheduler. Its methods suit any thread.
    """

    def __init__(self, live_model: LiveModel, journal: Journal, mode: Mode, folder: Path) -> None:
        self._live_model = live_model
        self._journal = journal
        self._path = folder / PLAN_FILE
        self._worker = ThreadPoolExecutor(1, "planner")
        self._writer = ThreadPoolExecutor(1, "plan-file")
        self._path.unlink(missing_ok=True)
        self._schedule: Schedule | None = None
        self._basis = basis_of(live_model)
        self._steered = steered(live_model.plant)
        if live_model.plant.file.scheduler:
            self._schedule = live_model.full_tick.keep_schedule(self._worker.submit, self._on_change)
        self.follow(mode)

    @property
    def last_id(self) -> int:
        return self._schedule.last_id if self._schedule else 0

    def follow(self, mode: Mode) -> None:
        """Call between ticks. Plans outlast a change of mode."""
        if self._schedule and (block := self._live_model.plant.file.scheduler):
            self._schedule.is_resting = mode == "monitor"
            self._schedule.require_approval(block.approval and mode == "control")

    def accepted(self) -> list[AcceptedPlan]:
        """The plans that an operator has approved, and that are not over."""
        plans = self._schedule.plans() if self._schedule else []
        return [
            kept_plan(self._live_model, plan, plan.approved_by, self._basis)
            for plan in plans
            if plan.approved_by
        ]

    def take_up(self, accepted: Sequence[AcceptedPlan], last_id: int) -> list[str]:
        """Go on from an earlier run or version of the plant file. Says which plans cannot."""
        schedule = self._schedule
        withdrawn = []
        if schedule:
            schedule.last_id = last_id
        for kept in accepted:
            if schedule and kept.basis == self._basis:
                schedule.take_up(resumed_plan(self._live_model, kept))
                self._on_change(f"Plan {kept.id} stays, as {kept.approved_by} approved it.", logging.INFO)
            else:
                withdrawn.append(
                    f"Plan {kept.id}, which {kept.approved_by} approved, is withdrawn, since the plant "
                    "file's parameters or scheduler have changed."
                )
                self._journal.event("plan", withdrawn[-1], logging.WARNING)
        return withdrawn

    def give_up_unapproved(self) -> None:
        """Tell of the plans that end with this planner."""
        for plan in self._schedule.plans() if self._schedule else []:
            if not plan.approved_by:
                self._journal.event("plan", f"Plan {plan.id} is withdrawn, since the plant file has changed.")

    def state(self) -> PlanState | None:
        if not (schedule := self._schedule):
            return None
        with schedule.lock:
            if not schedule.newest:
                return None
            newest = summary_of(self._live_model, schedule.newest)
            in_force = summary_of(self._live_model, schedule.in_force) if schedule.in_force else None
            return PlanState(**vars(newest), approval=schedule.approval, in_force=in_force)

    def steering(self, actuator: str) -> Plan | None:
        """The plan in force, if this actuator's request follows it."""
        return self._schedule.in_force if self._schedule and actuator in self._steered else None

    def decide(self, plan_id: int, *, accept: bool, by: str) -> None:
        """Accept or reject a plan. Raises InputError unless it waits for that."""
        if not self._schedule or (self._schedule.is_resting and not self._schedule.plans()):
            raise InputError("This service makes no plans.")
        self._schedule.decide(plan_id, accept=accept, by=by)

    def close(self) -> None:
        if self._schedule and self._schedule.newest:
            self._schedule.newest.given_up.set()
        self._worker.shutdown()
        self._writer.shutdown()
        with suppress(OSError):
            self._path.unlink()

    def _on_change(self, text: str, level: int) -> None:
        self._journal.event("plan", text, level)
        if (block := self._live_model.plant.file.scheduler) and block.approval:
            self._writer.submit(self._write)

    def _write(self) -> None:
        state = self.state()
        plan = TypeAdapter(PlanState).dump_python(state, by_alias=True) if state else {}
        try:
            write_whole(self._path, json.dumps({"format": PLAN_FORMAT} | plan))
        except OSError as error:
            log.warning("The plan cannot be written for twin approve: %s.", error.strerror)
