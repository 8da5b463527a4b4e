"""The scheduler on a live plant: a worker searches while the ticks go on, and an operator may have a say."""

import json
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.files.times import iso
from twin.following.live_model import LiveModel
from twin.following.state import View, shown
from twin.live.journal import Journal
from twin.plant.schema.control import Mode
from twin.scheduling.schedule import Plan

PLAN_FILE = "plan.json"  # in the data folder, for `twin approve`
PLAN_FORMAT = 1

log = logging.getLogger(__name__)


class Planner:
    """It does nothing in `monitor`, or for a plant with no scheduler. Its methods suit any thread."""

    def __init__(self, live_model: LiveModel, journal: Journal, mode: Mode, folder: Path) -> None:
        self._live_model = live_model
        self._journal = journal
        self._path = folder / PLAN_FILE
        self._worker = ThreadPoolExecutor(1, "planner")
        self._writer = ThreadPoolExecutor(1, "plan-file")
        self._path.unlink(missing_ok=True)
        if (block := live_model.plant.file.scheduler) and mode != "monitor":
            approval = block.approval and mode == "control"
            live_model.full_tick.keep_schedule(self._worker.submit, self._tell, approval=approval)

    def state(self) -> View | None:
        """The newest plan. `in_force` is the one that the controllers use now, and may be the one before."""
        if not (schedule := self._live_model.full_tick.schedule):
            return None
        with schedule.lock:
            if not schedule.newest:
                return None
            in_force = schedule.in_force and self._view(schedule.in_force)
            return self._view(schedule.newest) | {"approval": schedule.approval, "in_force": in_force}

    def decide(self, plan_id: int, *, accept: bool, by: str) -> None:
        """Accept or reject a plan. Raises InputError unless it waits for that."""
        if not (schedule := self._live_model.full_tick.schedule):
            raise InputError("This service makes no plans.")
        schedule.decide(plan_id, accept=accept, by=by)

    def close(self) -> None:
        if (schedule := self._live_model.full_tick.schedule) and schedule.newest:
            schedule.newest.given_up.set()
        self._worker.shutdown()
        self._writer.shutdown()
        with suppress(OSError):
            self._path.unlink()

    def _tell(self, text: str, level: int) -> None:
        self._journal.event("plan", text, level)
        if self._live_model.full_tick.schedule and self._live_model.full_tick.schedule.approval:
            self._writer.submit(self._write)

    def _write(self) -> None:
        try:
            write_whole(self._path, json.dumps({"format": PLAN_FORMAT} | (self.state() or {})))
        except OSError as error:
            log.warning("The plan cannot be written for twin approve: %s.", error.strerror)

    def _view(self, plan: Plan) -> View:
        plant = self._live_model.plant
        proposal = plan.proposal
        return {
            "id": plan.id,
            "status": plan.status,
            "cycle": plan.cycle,
            "from": iso(self._live_model.moment(plan.begins), plant.file.timezone),
            "until": iso(self._live_model.moment(plan.expires), plant.file.timezone),
            "text": plan.text,
            "values": {
                name: {"value": shown(value, unit := plant.parameters[name].unit), "unit": unit.text}
                for name, value in (proposal.values if proposal else {}).items()
            },
            "expects": {
                name: {"plan": shown(own), "ordinary": shown(other), "unit": plant.file.kpis[name].unit.text}
                for name, (own, other) in (proposal.expected if proposal else {}).items()
                if name in plant.file.kpis
            },
            "unmet": list(proposal.unmet) if proposal else [],
            "seconds": plan.seconds,
        }
