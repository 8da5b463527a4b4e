"""From an actuator's request, through the guard, to the values that may be written."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields

import casadi as ca

from controllers.dosing import DoseProgress, PlannedDose, guard_dose, is_open, went_astray
from controllers.guard import Guarded, GuardLimits, falls_short, guard, is_ours, standing
from controllers.logic import UNKNOWN, close, every, first, known, no, some
from twin.files.expressions import Symbol
from twin.plant.actuators import DOSE_PLAN, daily_amount, difference, max_rate
from twin.plant.graph import Graph
from twin.plant.loading import Plant
from twin.plant.schema.control import ActuatorBlock, Dose, Setpoint
from twin.plant.units.sequence import REPORTED_CYCLE, REPORTED_PHASE, phase_index


@dataclass(frozen=True)
class Wiring:
    plant: Plant
    graph: Graph
    value: Callable[..., Symbol]
    from_model: Callable[[str], Symbol]
    keep: Callable[[str, Symbol], None]


@dataclass
class RequestValues:
    """Each is keyed by the names of `actuators.requested`."""

    wanted: dict[str, Symbol] = field(default_factory=dict)
    advice: dict[str, Symbol] = field(default_factory=dict)  # past the guard
    writes: dict[str, Symbol] = field(default_factory=dict)  # unknown unless it is to be written now


class Request:
    learning: Symbol
    shortfall: Symbol

    def __init__(self, wiring: Wiring, name: str, block: ActuatorBlock) -> None:
        self._wiring = wiring
        self._name = name
        self._common = block
        self.outcome = RequestValues()
        self.following = every(self._plc("allowed") == 1, self._plc("fault") == 0, self._plc("local") == 0)
        self._memory("altered")
        self._manual = self._memory("manual", math.nan)  # an operator's value, in place of the request
        self._keep("manual", self._manual)
        self.automatic = no(known(self._manual))

    def limits(self) -> list[Symbol]:
        return [self._wiring.value(limit, self._common.unit) for limit in self._common.limits]

    def _plc(self, part: str) -> Symbol:
        return self._wiring.graph[f"plc.{self._name}.{part}"]

    def _memory(self, part: str, initial: float = 0.0) -> Symbol:
        graph = self._wiring.graph
        row = f"{self._name}.{part}"
        return graph[row] if row in graph else graph.held(row, initial)

    def _keep(self, part: str, value: Symbol) -> None:
        self._wiring.keep(f"{self._name}.{part}", value)

    def _allowance(self, given: Symbol) -> Symbol:
        """What is left of the daily limit, once the amount given today since the last tick is counted."""
        today = ca.floor(self._wiring.from_model("clock.day") + 1e-7)
        used = first((today == self._memory("day"), self._memory("today")), otherwise=0) + ca.fmax(given, 0)
        self._keep("day", today)
        self._keep("today", used)
        return ca.fmax(daily_amount(self._wiring.value, self._common) - used, 0)

    def _finish(
        self, wanted: dict[str, Symbol], advice: dict[str, Symbol], sends: Symbol, cut: Symbol
    ) -> None:
        for part, value in advice.items():
            key = f"{self._name}.{part}"
            self.outcome.wanted[key] = wanted[part]
            self.outcome.advice[key] = value
            self.outcome.writes[key] = first((sends, value), otherwise=UNKNOWN)
        self._keep("altered", self._memory("altered") + every(sends, cut))


class SetpointRequest(Request):
    def __init__(self, wiring: Wiring, name: str, block: Setpoint) -> None:
        super().__init__(wiring, name, block)
        assert block.request
        self._block = block
        self.controller = block.request.name
        self.active = self._plc("active")
        self.following = every(self.following, known(self.active))
        self.shortfall = falls_short(self.active, self._plc("measured"))
        self.learning = every(self.following, self.automatic, no(self.shortfall))
        self.last = last = Guarded(
            *(self._memory(part.name, getattr(Guarded, part.name)) for part in fields(Guarded))
        )
        self._resolution = difference(wiring.value, block.resolution, block.unit) if block.resolution else 0
        self.standing = standing(self.active, last, self._resolution)
        foreign = every(known(last.value), no(is_ours(self.active, last, self._resolution)))
        self.was_overruled = some(foreign, self._memory("detached"), wiring.graph["interrupted"])
        self._keep("detached", no(every(self.following, self.automatic)))

    def decide(self) -> None:
        wiring = self._wiring
        block = self._block
        value = wiring.value
        elapsed = wiring.graph["dt"]
        wanted = first((self.automatic, value(block.request, block.unit)), otherwise=self._manual)
        ceiling = (
            self._allowance(self._newly_given()) / wiring.plant.file.tick if block.daily_limit else 1e300
        )
        low, high = self.limits()
        fallback = value(block.fallback, block.unit)
        minimum = value(block.minimum, block.unit, 0)
        bounds = GuardLimits(low, high, fallback, max_rate(value, block), minimum, ceiling, self._resolution)
        now = guard(wanted, self.active, bounds, elapsed, self.last)
        for part in fields(Guarded):
            kept = first((self.following, getattr(now, part.name)), otherwise=getattr(Guarded, part.name))
            self._keep(part.name, kept)
        outside = some(wanted < low, wanted > ca.fmin(high, ceiling))
        self._finish({"request": wanted}, {"request": now.value}, self.following, outside)

    def _newly_given(self) -> Symbol:
        """By the clock, since a pump runs on through missed ticks. An unread value is taken to have held."""
        now = self._wiring.from_model("clock.day")
        since = ca.fmax(
            first((known(self._memory("seen", math.nan)), self._memory("seen")), otherwise=now),
            ca.floor(now + 1e-7),
        )
        rate = first(
            (known(self.active), self.active),
            (known(self.last.value), self.last.value),
            otherwise=self._memory("rate"),
        )
        self._keep("seen", now)
        self._keep("rate", rate)
        return rate * ca.fmax(now - since, 0)


class DoseRequest(Request):
    def __init__(self, wiring: Wiring, name: str, block: Dose) -> None:
        super().__init__(wiring, name, block)
        graph = wiring.graph
        sbr = wiring.plant.sbr
        assert sbr
        self._block = block
        phase = graph[f"plc.{REPORTED_PHASE}"]
        cycle = graph[f"plc.{REPORTED_CYCLE}"]
        cycle_time = wiring.from_model(f"{sbr[0]}.cycle_time")
        self._progress = DoseProgress(cycle, cycle_time, self._plc("ack"), self._plc("delivered"))
        opening = phase_index(sbr, block.at, block, "at") if block.at else 0
        closing = max(phase_index(sbr, name, block, "phases") for name in block.phases)
        self._in_window = every(phase >= opening, phase <= closing)
        self._sent = PlannedDose(*(self._memory(f"sent.{part}", math.nan) for part in DOSE_PLAN))
        ours = every(self._progress.ack == cycle, self._memory("sent.cycle", math.nan) == cycle)
        self.shortfall = every(ours, went_astray(self._sent, self._progress, phase > closing))
        # Until this cycle's dose has been sent, the last cycle's outcome stands.
        sound = first((ours, no(self.shortfall)), (phase <= opening, self._memory("sound", 1)), otherwise=0)
        self._keep("sound", sound)
        self.learning = every(self.following, self.automatic, sound)

    def decide(self) -> None:
        wiring = self._wiring
        block = self._block
        progress = self._progress
        wanted = PlannedDose(*(wiring.value(getattr(block.request, part), block.unit) for part in DOSE_PLAN))
        wanted = self._by_hand(wanted)
        low, high = self.limits()
        allowance = self._allowance(self._newly_given()) if block.daily_limit else 1e300
        plan = guard_dose(wanted, low, high, wiring.value(block.max_flow), allowance)
        sends = every(self.following, self._in_window, is_open(plan, progress, 3 * wiring.plant.file.tick))
        advice = vars(plan) | {"cycle": progress.cycle}
        for part, value in advice.items():
            self._keep(f"sent.{part}", first((sends, value), otherwise=self._memory(f"sent.{part}")))
        cut = no(every(*(close(value, vars(wanted)[part]) for part, value in vars(plan).items())))
        self._finish(vars(wanted) | {"cycle": progress.cycle}, advice, sends, cut)

    def _by_hand(self, wanted: PlannedDose) -> PlannedDose:
        """An operator's amount is given at the times of the PLC's recipe."""
        recipe = (
            self._wiring.value(time) for time in (self._block.recipe.start, self._block.recipe.duration)
        )
        pairs = zip(vars(wanted).values(), (self._manual, *recipe), strict=True)
        return PlannedDose(*(first((self.automatic, own), otherwise=manual) for own, manual in pairs))

    def _newly_given(self) -> Symbol:
        """The totaliser starts anew with each cycle."""
        delivered = self._progress.delivered
        cycle = self._progress.cycle
        counted = self._memory("counted")
        counting = self._memory("counted.cycle", math.nan)
        self._keep("counted", first((known(delivered), delivered), otherwise=counted))
        self._keep("counted.cycle", first((every(known(delivered), known(cycle)), cycle), otherwise=counting))
        anew = some(delivered < counted, cycle > counting + 1)
        return first((no(known(delivered)), 0), (anew, delivered), otherwise=delivered - counted)
