"""The life of a plan: when it is made, when it is in force, and what takes over when there is none."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, RLock
from typing import Literal

from twin.control.objective import planned_sbr
from twin.control.planning import LAPSED, REQUIRED, plan_names, steered
from twin.control.reading import behind
from twin.files.errors import InputError, RunError
from twin.files.schema import names_read
from twin.forecasting.scoring.scorekeeper import Scorekeeper
from twin.loop import Loop
from twin.plant.schema.control import Dose
from twin.runs.ready_plan import MARGIN, ReadyPlan, put_in_force
from twin.runs.snapshot import DailyMedians, Snapshot, take_snapshot
from twin.scheduling.messages import describe, why_implausible, why_untrusted
from twin.scheduling.propose import Proposal, propose
from twin.tracking.vetting import Setback
from twin.world.model_state import Solver
from twin.world.observation import Observation

Status = Literal[
    "planning", "waiting", "ready", "active", "done",
    "late", "failed", "implausible", "no_gain", "untrusted", "rejected", "expired", "withdrawn",
]  # fmt: skip
OPEN = ("planning", "waiting", "ready")
LATE_START = 3  # ticks; a start that is seen later than this has been missed

log = logging.getLogger(__name__)


@dataclass
class Plan:
    """One plan for a cycle or a span of time, and how far it has come.

    Times are on the model's clock. For an SBR they are estimates until the cycle starts, and a plan ends with
    its cycle: it `expires` only after the longest that one may take.
    """

    id: int
    cycle: int | None
    begins: float
    expires: float
    status: Status = "planning"
    text: str = ""
    proposal: Proposal | None = None
    seconds: float | None = None  # that the search took
    made: float = -math.inf  # the time of the state from which it was worked out
    approved_by: str | None = None
    given_up: Event = field(default_factory=Event)


class Schedule:
    """The scheduler's plans: it begins each, and puts it in force or hands over to the ordinary law.

    Call `before` and `after` round each tick. `submit` runs a search, at once or on a worker.

    `tell` hears of each change, with its words and a logging level. `decide` is safe from any thread.
    """

    def __init__(
        self,
        loop: Loop,
        medians: DailyMedians,
        solver: Solver,
        seed: int,
        submit: Callable[[Callable[[], None]], object],
        tell: Callable[[str, int], None],
        *,
        approval: bool = False,
    ) -> None:
        self._loop = loop
        self._medians = medians
        self._plant = loop.compiled.plant
        assert self._plant.file.scheduler
        self._block = self._plant.file.scheduler
        self._sbr = planned_sbr(self._plant)
        self._solver = solver
        self._seed = seed
        self._submit = submit
        self._tell = tell
        self.approval = approval
        self.is_resting = False  # it begins no plan, and those that it has run their course
        self.last_id = 0
        self.lock = RLock()
        self.newest: Plan | None = None
        self.in_force: Plan | None = None
        self.outcomes = Counter[Status]()
        self._last_values: dict[str, float] | None = None
        self._phase = math.nan
        self._cycle = math.nan
        self._asked = False
        loop.control[REQUIRED] = approval

    def before(self, seen: Observation) -> None:
        """Put a plan in force if its time has come."""
        with self.lock:
            start = self._cycle_start(seen) if self._block.at else self._timed_start(seen)
            if self.in_force and (start is not None or seen.time >= self.in_force.expires - MARGIN):
                self.in_force.status = "done"
                self._end_plan_in_force()
            if start is not None:
                self._asked = False
                if self.newest and self.newest.status in OPEN:
                    self._begin(self.newest, start, seen.time)

    def after(self, seen: Observation, scores: Scorekeeper | None) -> None:
        """Begin the next plan if it is due."""
        with self.lock:
            if self._asked or self.is_resting or not (plan := self._due(seen)):
                return
            plan.made = seen.time
            self.newest = plan
            self.last_id = plan.id
            self._asked = True
            if scores and (reason := why_untrusted(self._loop.compiled, self._block, scores, seen.time)):
                self._hand_over(plan, "untrusted", f"is not made, since {reason}")
                return
        snapshot = take_snapshot(self._loop, seen, self._medians.now(), mean=self._block.members == 1)
        self._submit(lambda: self._search(plan, snapshot))

    def withdraw(self, setback: Setback, seen: Observation) -> None:
        """Give up the plans that rest on suspect readings, as far as the PLC has not taken them."""
        label = self._loop.compiled.describe(setback.sensor).label
        what = f"is withdrawn, since it was made on suspect readings of {label}"
        with self.lock:
            plan = self.in_force
            if plan and plan.made >= setback.since and (unsent := self._not_latched(seen)):
                self._end_plan_in_force()
                self._hand_over(plan, "withdrawn", what, to_plc=self._drop_decisions(unsent))
            plan = self.newest
            if plan and plan.made >= setback.since:
                self._last_values = None
                if plan.status in OPEN:
                    self._asked = False
                    self._hand_over(plan, "withdrawn", what, proviso=", unless a new plan is ready in time")

    def ready(self) -> ReadyPlan | None:
        """The next plan, if it will begin with nobody's help."""
        with self.lock:
            if not ((plan := self.newest) and plan.status == "ready" and plan.proposal):
                return None
            return ReadyPlan(plan.proposal.values, plan.cycle, plan.begins, plan.expires)

    def decide(self, plan_id: int, *, accept: bool, by: str) -> None:
        """Raises InputError unless that plan awaits its start. Once accepted, it can still be rejected."""
        with self.lock:
            plan = self.newest
            is_open = plan and plan.id == plan_id and plan.status in ("waiting", "ready")
            if not (plan and is_open and (self.approval or plan.approved_by)):
                raise InputError(f"Plan {plan_id} does not wait for approval.")
            if accept:
                plan.status = "ready"
                plan.approved_by = by
                self._tell(f"{by} approved plan {plan.id}.", logging.INFO)
            else:
                self._hand_over(plan, "rejected", f"was rejected by {by}")

    def require_approval(self, approval: bool) -> None:
        """A plan that was approved stays so. One that was only advice does not act unless it is."""
        with self.lock:
            self.approval = approval
            self._loop.control[REQUIRED] = approval
            if approval and (plan := self.in_force) and not plan.approved_by:
                self._end_plan_in_force()
                self._drop_decisions(steered(self._plant))
                self._hand_over(plan, "withdrawn", "is withdrawn, since it was advice that nobody approved")
            plan = self.newest
            if plan and approval and plan.status == "ready" and not plan.approved_by:
                plan.status = "waiting"
                self._tell(f"{_title(plan)} waits for approval.", logging.WARNING)
            elif plan and not approval and plan.status == "waiting":
                plan.status = "ready"
                self._tell(f"{_title(plan)} is advice now, and needs no approval.", logging.INFO)

    def take_up(self, plan: Plan) -> None:
        """Go on with a ready or an active plan of an earlier run. Call before a tick, the older first."""
        assert plan.proposal
        with self.lock:
            self.newest = plan
            self._asked = plan.status == "ready"
            self._last_values = plan.proposal.values
            if plan.cycle is not None:
                self._cycle = plan.cycle - (plan.status == "ready")
            if plan.status == "active":
                self.in_force = plan
                put_in_force(self._loop, plan.proposal.values, plan.expires - MARGIN)

    def postpone(self, days: float) -> None:
        """Keep the plans where they are while the model's time zero moves."""
        with self.lock:
            for plan in self.plans():
                plan.begins += days
                plan.expires += days
                plan.made += days
            if self.in_force:
                put_in_force(self._loop, {}, self.in_force.expires - MARGIN)

    def plans(self) -> list[Plan]:
        """The one in force and the next, as far as there are any."""
        with self.lock:
            coming = self.newest if self.newest and self.newest.status in OPEN else None
            return [plan for plan in (self.in_force, coming) if plan]

    def _end_plan_in_force(self) -> None:
        self.in_force = None
        put_in_force(self._loop, {}, LAPSED)

    def _plc(self, seen: Observation, name: str) -> float:
        return float(seen.plc[self._loop.compiled.names["plc"].index(name), 0])

    def _not_latched(self, seen: Observation) -> list[str]:
        """The actuators that the plan in force has yet to move. A dose that has been sent is the PLC's."""
        return [
            name
            for name in steered(self._plant)
            if not isinstance(block := self._plant.file.actuators[name], Dose)
            or self._loop.control[f"{name}.sent.cycle"][0]
            != self._plc(seen, self._plant.dose_phases(block).reactor.cycle_key)
        ]

    def _drop_decisions(self, actuators: list[str]) -> bool:
        """A controller that acts once a cycle would hold on to the plan. Says whether there was one."""
        file = self._plant.file
        planned = plan_names(self._plant)
        read = behind(self._plant, [file.actuators[name].request for name in actuators])
        holding = [
            name
            for name, block in file.controllers.items()
            if name in read and block.at and name not in names_read(block.value)
            if behind(self._plant, block) & planned
        ]
        for name in holding:
            self._loop.control[f"{name}.output"] = math.nan
        return bool(holding)

    def _cycle_start(self, seen: Observation) -> float | None:
        """When a cycle began, on the first tick that sees it. Minus infinity if its start was missed."""
        assert self._sbr
        phase, cycle, since = (self._plc(seen, name) for name in self._sbr.reported)
        if not phase >= 0:
            return None
        is_new = abs(cycle - self._cycle) > 0 or (phase == 0 and self._phase > 0)
        self._phase = phase
        self._cycle = cycle
        return (min(seen.time, since) if phase == 0 else -math.inf) if is_new else None

    def _timed_start(self, seen: Observation) -> float | None:
        plan = self.newest
        return plan.begins if plan and self._asked and seen.time >= plan.begins - MARGIN else None

    def _due(self, seen: Observation) -> Plan | None:
        block = self._block
        number = self.last_id + 1
        if block.every and block.lead:
            begins = self.newest.expires if self.newest else -math.inf
            if self.newest and self.newest.status == "withdrawn":
                begins = self.newest.begins
            if seen.time < begins - block.lead - MARGIN:
                return None
            begins = begins if begins > seen.time + MARGIN else seen.time + block.lead
            return Plan(number, None, begins, begins + block.every)
        assert block.at
        reactor, _, place = self._plant.phase(block.at, block, "at")
        model = self._loop.model
        if not self._plc(seen, reactor.phase_key) >= place:
            return None
        row = list(self._plant.sbrs).index(reactor.name)
        length, longest = (
            float(model.outputs[group][row, 0]) for group in ("cycle_lengths", "longest_cycles")
        )
        begins = seen.time + max(length - float(model[f"{reactor.name}.cycle_time"][0]), 0)
        return Plan(number, int(model[f"{reactor.name}.cycle"][0]) + 1, begins, begins + longest)

    def _search(self, plan: Plan, snapshot: Snapshot) -> None:
        started = time.perf_counter()
        begins = None if self._block.at else plan.begins
        try:
            proposal: Proposal | str = propose(
                snapshot,
                begins,
                self._last_values,
                seed=self._seed * 1_000_003 + plan.id,
                solver=self._solver,
                given_up=plan.given_up,
                with_recipe=self.approval or self._block.approval,
            )
        except Exception as error:  # whatever goes wrong in a search, the plant has to be dosed
            log.debug("The search for plan %d failed.", plan.id, exc_info=True)
            proposal = str(error).rstrip(".") if isinstance(error, RunError) else repr(error)
        with self.lock:
            if plan.given_up.is_set():
                return
            plan.seconds = time.perf_counter() - started
            if isinstance(proposal, str):
                self._hand_over(plan, "failed", f"failed: {proposal}")
            else:
                self._offer(plan, proposal)

    def _offer(self, plan: Plan, proposal: Proposal) -> None:
        if reason := why_implausible(self._loop.compiled, self._block, proposal):
            self._last_values = None
            self._hand_over(plan, "implausible", f"is not believed, since {reason}")
            return
        plan.proposal = proposal
        self._last_values = proposal.values
        words = describe(self._loop.compiled, self._block, proposal, needs_approval=self.approval)
        if not (proposal.is_better or self.approval):
            self._hand_over(plan, "no_gain", f"would gain nothing: {words.removesuffix('.')}")
            return
        plan.status = "waiting" if self.approval else "ready"
        plan.text = f"{_title(plan)}: {words}"
        level = logging.WARNING if proposal.unmet or self.approval else logging.INFO
        self._tell(plan.text + " It waits for approval." * self.approval, level)

    def _begin(self, plan: Plan, start: float, now: float) -> None:
        length = plan.expires - plan.begins
        missed = now - start > LATE_START * self._plant.file.tick and plan.cycle is not None
        if plan.status == "planning":
            self._hand_over(plan, "late", "was not ready in time")
        elif plan.status == "waiting":
            self._hand_over(plan, "expired", "was not approved in time")
        elif missed or now - plan.begins > length / 2:
            self._hand_over(plan, "expired", "is out of date, since its start was missed or put off")
        else:
            assert plan.proposal
            plan.status = "active"
            plan.begins = start
            plan.expires = start + length
            self.in_force = plan
            self.outcomes["active"] += 1
            put_in_force(self._loop, plan.proposal.values, plan.expires - MARGIN)

    def _hand_over(
        self, plan: Plan, status: Status, what: str, *, to_plc: bool = False, proviso: str = ""
    ) -> None:
        plan.given_up.set()
        heir = "The PLC's own recipe" if self.approval or to_plc else "The ordinary controller"
        plan.status = status
        plan.text = f"{_title(plan)} {what}. {heir} takes over{proviso}."
        self.outcomes[status] += 1
        self._tell(plan.text, logging.INFO if status == "no_gain" else logging.WARNING)


def _title(plan: Plan) -> str:
    return f"Plan {plan.id}" + (f" for cycle {plan.cycle}" if plan.cycle is not None else "")
