"""The twin's requests to actuators, and their way through the guard to the values that may be written.

The guard's rules are in `controllers`. Here they are wired to the plant file, the PLC's reports and memory.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace

import casadi as ca

from controllers.daily_limit import DailyUse, DoseCount, RateCount, add_use, given_at_rate, given_in_doses
from controllers.dosing import (
    METER_TOLERANCE,
    DoseProgress,
    DoseStage,
    PlannedDose,
    as_pumped,
    guard_dose,
    in_time_for,
    is_open,
    went_astray,
)
from controllers.guard import Guarded, GuardLimits, falls_short, guard, is_ours, standing
from controllers.logic import UNKNOWN, close, every, first, known, no, some
from controllers.manual import dose_by_hand, is_automatic, setpoint_by_hand
from twin.control.dose_account import keep_account
from twin.control.wiring import Wiring
from twin.files.expressions import Symbol
from twin.plant.plc_logic.actuators import DOSE_PLAN, daily_amount, difference, max_rate
from twin.plant.rows import AMOUNT, ORDINARY, RowKind
from twin.plant.schema.control import AnyActuator, Dose, Setpoint
from twin.plant.units.dose_clock import clock_name

UNLIMITED = 1e300
GRACE = 3  # ticks past a dose's start in which it may still be sent
DATED_COUNTS = ("day", "seen")  # an actuator's rows that count toward its daily limit: times on the calendar
OTHER_COUNTS = ("today", "rate", "counted", "counted.cycle")  # and the rest


def sent_rows(dose: str) -> list[str]:
    """The rows of memory that hold the plan which was sent last."""
    return [f"{dose}.sent.{part}" for part in (*DOSE_PLAN, "cycle", "by_hand")]


@dataclass
class RequestValues:
    """One actuator's request before and after the guard, keyed by the names of its written tags."""

    wanted: dict[str, Symbol] = field(default_factory=dict)
    advice: dict[str, Symbol] = field(default_factory=dict)  # past the guard
    writes: dict[str, Symbol] = field(default_factory=dict)  # unknown unless it is to be written now
    bounds: dict[str, Symbol] = field(default_factory=dict)  # of the guard, keyed by NAME.low and the like


class Request(ABC):
    """What the twin asks of one actuator.

    It is made before the controllers, which read how the actuator stands, and `decide` comes after them.
    """

    learning: Symbol  # whether the controllers behind it may integrate
    shortfall: Symbol  # whether the actuator gives less than it was asked for

    def __init__(self, wiring: Wiring, name: str, block: AnyActuator) -> None:
        self._wiring = wiring
        self._name = name
        self._common = block
        self.values = RequestValues()
        self.following = every(self._plc("allowed") == 1, self._plc("fault") == 0, self._plc("local") == 0)
        self._altered = self._recall("altered")  # how many requests the guard has cut down
        self._manual = self._recall("manual", math.nan)
        self._keep("manual", self._manual)
        self.automatic = is_automatic(self._manual)

    @abstractmethod
    def decide(self) -> None:
        """Fill in `values`."""

    def limits(self) -> list[Symbol]:
        return [self._wiring.value(limit, self._common.unit) for limit in self._common.limits]

    def _plc(self, part: str) -> Symbol:
        return self._wiring.given("plc", f"{self._name}.{part}")

    def _recall(self, part: str, initial: float = 0.0, kind: RowKind = ORDINARY) -> Symbol:
        return self._wiring.recall(f"{self._name}.{part}", initial, kind)

    def _keep(self, part: str, value: Symbol) -> None:
        self._wiring.keep(f"{self._name}.{part}", value)

    def _left_today(self, given: Symbol) -> Symbol:
        """What is left of the daily limit, once the amount given since the last tick is counted."""
        last = DailyUse(self._recall("day"), self._recall("today"))
        use = add_use(self._wiring.from_model("clock.day"), given, last)
        self._keep("day", use.day)
        self._keep("today", use.today)
        limit = daily_amount(self._wiring.value, self._common)
        self._show_bounds(daily_limit=limit)
        return use.left_of(limit)

    def _show_bounds(self, **bounds: Symbol) -> None:
        self.values.bounds |= {f"{self._name}.{part}": ca.SX(value) for part, value in bounds.items()}

    def _finish(
        self, wanted: dict[str, Symbol], advice: dict[str, Symbol], sends: Symbol, cut: Symbol
    ) -> None:
        for part, value in advice.items():
            key = f"{self._name}.{part}"
            self.values.wanted[key] = wanted[part]
            self.values.advice[key] = value
            self.values.writes[key] = first((sends, value), otherwise=UNKNOWN)
        self._keep("altered", self._altered + every(sends, cut))


class SetpointRequest(Request):
    """The request for a set point, which is written on every tick."""

    def __init__(self, wiring: Wiring, name: str, block: Setpoint) -> None:
        super().__init__(wiring, name, block)
        assert block.request
        self._block = block
        self.controller = block.request.name
        self.active = self._plc("active")
        self.following = every(self.following, known(self.active))
        self.shortfall = falls_short(self.active, self._plc("measured"))
        self.learning = every(self.following, self.automatic, no(self.shortfall))
        self.last = Guarded(
            level=self._recall("level", UNKNOWN, AMOUNT),
            value=self._recall("value", UNKNOWN, AMOUNT),
            before=self._recall("before", UNKNOWN, AMOUNT),
            owed=self._recall("owed"),
            blocked=self._recall("blocked"),
        )
        self._resolution = difference(wiring.value, block.resolution, block.unit) if block.resolution else 0
        self.standing = standing(self.active, self.last, self._resolution)
        foreign = every(known(self.last.value), no(is_ours(self.active, self.last, self._resolution)))
        self.was_overruled = some(foreign, self._recall("detached"), wiring.graph["interrupted"])
        self._keep("detached", no(every(self.following, self.automatic)))

    def decide(self) -> None:
        block = self._block
        value = self._wiring.value
        wanted = setpoint_by_hand(self._manual, value(block.request, block.unit))
        low, high = self.limits()
        limits = GuardLimits(
            low=low,
            high=high,
            fallback=value(block.fallback, block.unit),
            rate=max_rate(value, block),
            minimum=value(block.minimum, block.unit, 0),
            ceiling=self._ceiling() if block.daily_limit else UNLIMITED,
            resolution=self._resolution,
        )
        self._show_bounds(low=low, high=high, max_change=limits.rate * block.per)
        now = guard(wanted, self.active, limits, self._wiring.graph["dt"], self.last)
        for part in fields(Guarded):
            self._keep(part.name, first((self.following, getattr(now, part.name)), otherwise=part.default))
        outside = some(wanted < low, wanted > ca.fmin(high, limits.ceiling))
        self._finish({"request": wanted}, {"request": now.value}, self.following, outside)

    def _ceiling(self) -> Symbol:
        """The rate that would use up the day's allowance within one tick."""
        last = RateCount(self._recall("seen", UNKNOWN), self._recall("rate"))
        given, count = given_at_rate(self._wiring.from_model("clock.day"), self.active, self.last.value, last)
        self._keep("seen", count.seen)
        self._keep("rate", count.rate)
        plant = self._wiring.plant
        ceiling = self._left_today(given) / plant.file.tick
        if plant.has_cycle or self._block.minimum:
            return ceiling
        # A pump that stops each evening would never be steady, so that search spreads the limit over the day.
        evenly = daily_amount(self._wiring.value, self._common)
        return first((self._wiring.from_model("clock.frozen"), evenly), otherwise=ceiling)


class DoseRequest(Request):
    """The request for a batch dose, which is sent once in each cycle of an SBR."""

    def __init__(self, wiring: Wiring, name: str, block: Dose) -> None:
        super().__init__(wiring, name, block)
        self._phases = phases = wiring.plant.dose_phases(block)
        self._block = block
        self._is_remote = every(self._plc("allowed") == 1, self._plc("local") == 0)
        phase = wiring.given("plc", phases.reactor.phase_key)
        cycle = wiring.given("plc", phases.reactor.cycle_key)
        cycle_time = wiring.from_model(clock_name(name, phases))
        # Limits may read a controller, which acts later in the tick, so the last tick's tolerance serves.
        tolerance = self._recall("tolerance", UNKNOWN)
        tolerance = first((known(tolerance), tolerance), otherwise=UNLIMITED)
        self._progress = DoseProgress(cycle, cycle_time, self._plc("ack"), self._plc("delivered"), tolerance)
        opening = phases.sent_from
        closing = phases.last
        self._in_window = every(phase >= opening, phase <= closing)
        self._is_over = phase > closing
        self._sent = {part: self._recall(f"sent.{part}", UNKNOWN) for part in (*DOSE_PLAN, "cycle")}
        self._abort = self._recall("abort", UNKNOWN) if block.tags.abort else UNKNOWN  # the cycle to be ended
        self._is_aborted = cycle == self._abort
        sent = self._as_pumped(PlannedDose(*(self._sent[part] for part in DOSE_PLAN)))
        ours = every(self._progress.ack == cycle, self._sent["cycle"] == cycle, no(self._is_aborted))
        self.shortfall = every(ours, went_astray(sent, self._progress, self._is_over))
        # Until this cycle's dose has been sent, the last cycle's outcome stands.
        sound = first(
            (ours, no(self.shortfall)),
            (every(phase <= opening, no(self._is_aborted)), self._recall("sound", 1)),
            otherwise=0,
        )
        self._keep("sound", sound)
        self.learning = every(self.following, self.automatic, sound)

    def decide(self) -> None:
        block = self._block
        value = self._wiring.value
        requested = PlannedDose(*(value(getattr(block.request, part), block.unit) for part in DOSE_PLAN))
        wanted = dose_by_hand(
            self._manual, requested, value(block.recipe.start), value(block.recipe.duration)
        )
        low, high = self.limits()
        tolerance = (
            value(block.meter_tolerance, block.unit) if block.meter_tolerance else METER_TOLERANCE * high
        )
        self._keep("tolerance", tolerance)
        self._progress = replace(self._progress, tolerance=first((known(tolerance), tolerance), otherwise=0))
        allowance = self._allowance() if block.daily_limit else UNLIMITED
        max_flow = value(block.max_flow)
        self._show_bounds(low=low, high=high, max_flow=max_flow)
        if self._phases.may_shift:
            sure_until = self._wiring.from_model(f"{self._name}.sure_until")
            wanted = in_time_for(wanted, sure_until - self._wiring.plant.file.tick, max_flow)
        dose = guard_dose(wanted, low, high, max_flow, allowance)
        in_time = is_open(self._as_pumped(dose), self._progress, GRACE * self._wiring.plant.file.tick)
        sends = every(self.following, self._in_window, in_time, no(self._is_aborted))
        self._keep("sent.by_hand", first((sends, no(self.automatic)), otherwise=self._recall("sent.by_hand")))
        self._keep("stage", self._stage(self._as_pumped(dose), sends))
        self._account_for(dose, sends, max_flow)
        cycle = {"cycle": self._progress.cycle}
        advice = vars(dose) | cycle
        for part, advised in advice.items():
            self._keep(f"sent.{part}", first((sends, advised), otherwise=self._sent[part]))
        cut = no(every(*(close(getattr(dose, part), getattr(wanted, part)) for part in DOSE_PLAN)))
        self._finish(vars(wanted) | cycle, advice, sends, cut)
        if block.tags.abort:
            self._send_abort()

    def _as_pumped(self, plan: PlannedDose) -> PlannedDose:
        if not self._phases.may_shift:
            return plan
        return as_pumped(plan, self._wiring.from_model(f"{self._name}.opened"))

    def _account_for(self, dose: PlannedDose, sends: Symbol, max_flow: Symbol) -> None:
        """A dose counts as requested if the twin is in control, even where it came too late to be sent."""
        was_sent = self._sent["cycle"] == self._progress.cycle
        is_asked = some(sends, every(self._is_remote, self._in_window, dose.is_known, no(was_sent)))
        asked = first((self._is_aborted, 0), (is_asked, dose.amount), otherwise=UNKNOWN)
        # The end of a dose in the cycle's last phase is not seen, since the next cycle clears the totaliser.
        is_last = self._phases.last == len(self._phases.reactor.block.phases) - 1
        unseen = max_flow * self._wiring.plant.file.tick if is_last else None
        keep_account(self._wiring, self._name, asked, self._progress, self._is_over, unseen)

    def _send_abort(self) -> None:
        """An abort is sent on each tick while the pump may run, as a PLC that falls back forgets it."""
        is_past = every(known(self._progress.cycle), no(self._is_aborted))
        sends = every(self._is_aborted, self._is_remote, no(self._is_over))
        self._keep("abort", first((is_past, UNKNOWN), otherwise=self._abort))
        self.values.writes[f"{self._name}.abort"] = first((sends, self._abort), otherwise=UNKNOWN)

    def _pumps_on(self) -> Symbol:
        """Whether the totaliser counts on, once an abort has had a tick's time to arrive."""
        waited = self._recall("abort.waited")
        has_had_time = waited > self._wiring.plant.file.tick
        stood_at = first((has_had_time, self._recall("abort.at")), otherwise=self._progress.delivered)
        self._keep("abort.waited", first((self._is_aborted, waited + self._wiring.graph["dt"]), otherwise=0))
        self._keep("abort.at", stood_at)
        return every(self._is_aborted, self._progress.delivered > stood_at + self._progress.tolerance)

    def _stage(self, dose: PlannedDose, sends: Symbol) -> Symbol:
        progress = self._progress
        last = self._recall("stage")
        is_acknowledged = progress.ack == progress.cycle
        was_sent = self._sent["cycle"] == progress.cycle
        is_same_cycle = self._recall("stage.cycle", UNKNOWN) == progress.cycle
        self._keep("stage.cycle", progress.cycle)
        self._recall("stage.over")
        self._keep("stage.over", self._is_over)

        def was(*stages: DoseStage) -> Symbol:
            return every(is_same_cycle, some(*(last == int(stage) for stage in stages)))

        has_left = some(self._plc("allowed") != 1, self._plc("local") != 0, self._wiring.graph["interrupted"])
        too_late = progress.cycle_time > dose.start + GRACE * self._wiring.plant.file.tick
        is_closed = some(progress.has_pumped, self._is_over, too_late)
        # A totaliser may be cleared a scan after the cycle's number moves, so a cycle's first tick is spared.
        is_early = every(is_same_cycle, progress.cycle_time < self._wiring.value(self._block.recipe.start))
        is_blocked = every(self.following, progress.has_pumped, is_early, no(was_sent))
        cases = {
            DoseStage.ABORT_IGNORED: self._pumps_on() if self._block.tags.abort else 0,
            DoseStage.ABORTED: self._is_aborted,
            DoseStage.LAPSED: every(is_acknowledged, some(has_left, was(DoseStage.LAPSED))),
            DoseStage.LATCHED: is_acknowledged,
            DoseStage.SENT: sends,
            DoseStage.METER_OFF: some(is_blocked, every(was(DoseStage.METER_OFF), progress.has_pumped)),
            DoseStage.NOT_TAKEN: every(is_closed, no(has_left), was(DoseStage.SENT, DoseStage.NOT_TAKEN)),
            DoseStage.RECIPE: is_closed,
        }
        return first(*((holds, int(stage)) for stage, holds in cases.items()), otherwise=int(DoseStage.OPEN))

    def _allowance(self) -> Symbol:
        last = DoseCount(self._recall("counted"), self._recall("counted.cycle", UNKNOWN))
        given, count = given_in_doses(self._progress, last)
        self._keep("counted", count.delivered)
        self._keep("counted.cycle", count.cycle)
        return self._left_today(given)
