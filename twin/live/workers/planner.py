"""The scheduler on a live plant: a worker searches while the ticks go on, and an operator may have a say."""

import json
import logging
import math
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter

from twin.control.objective import ranges
from twin.control.planning import steered
from twin.files.atomic_write import write_whole
from twin.files.errors import InputError
from twin.following.live_model import LiveModel
from twin.following.state import nan_if_none, shown
from twin.live.journal import Journal
from twin.live.state import ExpectedKpi, PlannedValue, PlanState, PlanSummary
from twin.plant.schema.control import Mode
from twin.scheduling.accepted_plan import AcceptedPlan
from twin.scheduling.propose import Proposal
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
        self._basis = _basis(live_model)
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
        return [self._kept(plan, plan.approved_by) for plan in plans if plan.approved_by]

    def take_up(self, accepted: Sequence[AcceptedPlan], last_id: int) -> list[str]:
        """Go on from an earlier run or version of the plant file. Says which plans cannot."""
        schedule = self._schedule
        withdrawn = []
        if schedule:
            schedule.last_id = last_id
        for kept in accepted:
            if schedule and kept.basis == self._basis:
                schedule.take_up(self._resumed(kept))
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
            newest = self._summary(schedule.newest)
            in_force = self._summary(schedule.in_force) if schedule.in_force else None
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

    def _kept(self, plan: Plan, approved_by: str) -> AcceptedPlan:
        assert plan.proposal
        moment = self._live_model.moment
        return AcceptedPlan(
            id=plan.id,
            cycle=plan.cycle,
            begins=moment(plan.begins),
            expires=moment(plan.expires),
            made=moment(plan.made),
            is_in_force=plan.status == "active",
            approved_by=approved_by,
            text=plan.text,
            values=plan.proposal.values,
            expected={
                name: (shown(own), shown(other)) for name, (own, other) in plan.proposal.expected.items()
            },
            unmet=plan.proposal.unmet,
            basis=self._basis,
            on_recipe={name: shown(value) for name, value in plan.proposal.on_recipe.items()},
            gives={name: list(map(shown, amounts)) for name, amounts in plan.proposal.gives.items()},
        )

    def _resumed(self, kept: AcceptedPlan) -> Plan:
        """Of its proposal, only what acts or is shown has been kept."""
        begins, expires, made = map(self._live_model.time_at, (kept.begins, kept.expires, kept.made))
        expected = {
            name: (nan_if_none(own), nan_if_none(other)) for name, (own, other) in kept.expected.items()
        }
        proposal = Proposal(
            kept.values,
            expected,
            (math.nan, math.nan),
            kept.unmet,
            is_better=True,
            has_effect=True,
            simulated=0,
            on_recipe={name: nan_if_none(value) for name, value in kept.on_recipe.items()},
            gives={name: list(map(nan_if_none, amounts)) for name, amounts in kept.gives.items()},
        )
        return Plan(
            kept.id,
            kept.cycle,
            begins,
            expires,
            "active" if kept.is_in_force else "ready",
            kept.text,
            proposal,
            made=made,
            approved_by=kept.approved_by,
        )

    def _summary(self, plan: Plan) -> PlanSummary:
        plant = self._live_model.plant
        kpis = plant.file.kpis
        proposal = plan.proposal
        values = {}
        expects = {}
        gives = {}
        if proposal:
            for name, value in proposal.values.items():
                unit = plant.parameters[name].unit
                values[name] = PlannedValue(shown(value, unit), unit.text)
            for name, (planned, ordinary) in proposal.expected.items():
                if name in kpis:
                    recipe = shown(proposal.on_recipe.get(name, math.nan))
                    expects[name] = ExpectedKpi(shown(planned), shown(ordinary), kpis[name].unit.text, recipe)
            for name in (name for name in plant.file.actuators if name in proposal.gives):
                unit = plant.file.actuators[name].unit
                own, other, *rest = (shown(amount, unit) for amount in proposal.gives[name])
                gives[name] = ExpectedKpi(own, other, unit.text, *rest)
        return PlanSummary(
            id=plan.id,
            status=plan.status,
            cycle=plan.cycle,
            begins=self._live_model.iso_time(plan.begins),
            until=self._live_model.iso_time(plan.expires),
            text=plan.text,
            values=values,
            expects=expects,
            unmet=tuple(proposal.unmet) if proposal else (),
            seconds=plan.seconds,
            gives=gives,
            approved_by=plan.approved_by,
        )


def _basis(live_model: LiveModel) -> str:
    """What a plan rests on in the plant file, so that it does not outlast an edit of that."""
    plant = live_model.plant
    if not (block := plant.file.scheduler):
        return ""
    values = sorted((name, f"{parameter.value:.9g}") for name, parameter in plant.parameters.items())
    return f"{zlib.crc32(repr([values, ranges(plant, block), block.at, block.every]).encode()):08x}"
