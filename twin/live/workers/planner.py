"""The scheduler on a live plant: a worker searches while the ticks go on, and an operator may have a say."""

import json
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.files.times import iso
from twin.following.live_model import LiveModel
from twin.following.state import shown
from twin.live.journal import Journal
from twin.live.state import ExpectedKpi, PlannedValue, PlanState, PlanSummary
from twin.plant.schema.control import Mode
from twin.scheduling.schedule import Plan, Schedule

PLAN_FILE = "plan.json"  # in the data folder, for `twin approve`
PLAN_FORMAT = 1

log = logging.getLogger(__name__)


class Planner:
    """Runs the scheduler's searches on a worker, shows its plans, and takes an operator's decision.

    It does nothing in `monitor`, or for a plant with no scheduler. Its methods suit any thread.
    """

    def __init__(self, live_model: LiveModel, journal: Journal, mode: Mode, folder: Path) -> None:
        self._live_model = live_model
        self._journal = journal
        self._path = folder / PLAN_FILE
        self._worker = ThreadPoolExecutor(1, "planner")
        self._writer = ThreadPoolExecutor(1, "plan-file")
        self._path.unlink(missing_ok=True)
        self._schedule: Schedule | None = None
        if (block := live_model.plant.file.scheduler) and mode != "monitor":
            approval = block.approval and mode == "control"
            self._schedule = live_model.full_tick.keep_schedule(
                self._worker.submit, self._on_change, approval=approval
            )

    def state(self) -> PlanState | None:
        if not (schedule := self._schedule):
            return None
        with schedule.lock:
            if not schedule.newest:
                return None
            newest = self._summary(schedule.newest)
            in_force = self._summary(schedule.in_force) if schedule.in_force else None
            return PlanState(**vars(newest), approval=schedule.approval, in_force=in_force)

    def decide(self, plan_id: int, *, accept: bool, by: str) -> None:
        """Accept or reject a plan. Raises InputError unless it waits for that."""
        if not self._schedule:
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
        if self._schedule and self._schedule.approval:
            self._writer.submit(self._write)

    def _write(self) -> None:
        state = self.state()
        plan = TypeAdapter(PlanState).dump_python(state, by_alias=True) if state else {}
        try:
            write_whole(self._path, json.dumps({"format": PLAN_FORMAT} | plan))
        except OSError as error:
            log.warning("The plan cannot be written for twin approve: %s.", error.strerror)

    def _summary(self, plan: Plan) -> PlanSummary:
        plant = self._live_model.plant
        kpis = plant.file.kpis
        proposal = plan.proposal
        values = {}
        expects = {}
        if proposal:
            for name, value in proposal.values.items():
                unit = plant.parameters[name].unit
                values[name] = PlannedValue(shown(value, unit), unit.text)
            for name, (planned, ordinary) in proposal.expected.items():
                if name in kpis:
                    expects[name] = ExpectedKpi(shown(planned), shown(ordinary), kpis[name].unit.text)
        return PlanSummary(
            id=plan.id,
            status=plan.status,
            cycle=plan.cycle,
            begins=iso(self._live_model.moment(plan.begins), plant.file.timezone),
            until=iso(self._live_model.moment(plan.expires), plant.file.timezone),
            text=plan.text,
            values=values,
            expects=expects,
            unmet=tuple(proposal.unmet) if proposal else (),
            seconds=plan.seconds,
        )
