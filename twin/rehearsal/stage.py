"""A plant in closed loop with a twin that has found it, from which each case of a rehearsal starts."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from controllers.laws import OutputSource
from twin.control.reading import behind
from twin.engine.system import Floats
from twin.files.units import Unit, parse_unit, times
from twin.forecasting.limits import find_limits
from twin.plant.probes import doubt_row, plc_reading_row
from twin.plant.schema.control import AnyActuator, Dose, OnOff
from twin.plant.sensors import Quality
from twin.rehearsal.faults import RehearsedFault
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.scheduling.full_tick import scheduled_offline
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

LEAD = 288  # ticks, and at most a day, in which the filter finds the plant
SETTLING = 24  # ticks of that, in which each case's twin learns how its sensors behave
_AMOUNTS = {parse_unit(text).dimension for text in ("g/d", "m3/d", "mol/d")}
_FALLBACKS = {
    OutputSource.FEED_FORWARD: "feed-forward",
    OutputSource.FALLBACK: "the controller's fallback",
    OutputSource.NONE: "the PLC's own value",
}


@dataclass(frozen=True)
class CaseRun:
    """What happened to the plant from a fault's start on. All is in g, m³ and d."""

    caught_after: float | None
    fell_back_on: list[str]
    kpis: dict[str, float]
    time_over: dict[str, float]  # by limit
    given: dict[str, float]  # by actuator: the sum of an amount, or else the mean
    signals: Floats  # the plant's true ones, a row for each tick


class Stage:
    """Runs the lead-in once, and each case from a copy of its end, with the same noise."""

    def __init__(self, compiled: CompiledPlant, seed: int, solver: Solver, lead: float | None = None) -> None:
        self._compiled = compiled
        self._seed = seed
        self._solver = solver
        self._tick = compiled.plant.file.tick
        self._limits = find_limits(compiled)
        self._start = self._closed_loop()
        start_run(self._start)
        ticks = max(round((lead or min(1.0, LEAD * self._tick)) / self._tick), 2 * SETTLING)
        true = []
        self._start.repeat(
            ticks - SETTLING, self._tick, lambda: true.append(self._start.state.outputs["true"][:, 0].copy())
        )
        self._start.catch_up()
        self.levels = dict(zip(compiled.plant.sensors, np.mean(true, axis=0).tolist(), strict=True))

    def play(self, fault: RehearsedFault, span: float) -> CaseRun:
        closed_loop = self._copy()
        closed_loop.repeat(SETTLING, self._tick)
        plant = closed_loop.state
        began = closed_loop.simulated.time
        closed_loop.set("period.mean_from", began)
        witness = _Witness(closed_loop, fault.subject)
        drills: dict[str, float] = {}
        for count in range(max(round(span / self._tick), 1)):
            if (now := fault.drills(count * self._tick)) != drills:
                drills = now
                plant.restore(drills)
            closed_loop.step()
            witness.see(count * self._tick)
            closed_loop.simulated.advance(self._tick)
        closed_loop.simulated.check()
        return self._outcome(closed_loop, witness, span)

    def _closed_loop(self) -> ClosedLoop:
        return ClosedLoop(self._compiled, seed=self._seed, solver=self._solver, one_model=False)

    def _copy(self) -> ClosedLoop:
        """As after a restart of the twin, which the PLC does not notice."""
        old = self._start
        new = self._closed_loop()
        for before, after in zip(
            (*old.states, old.loop.control), (*new.states, new.loop.control), strict=True
        ):
            after.x[:] = before.x
            after.p[:] = before.p
            after.settle()
        new.simulated.time = old.simulated.time
        if old.loop.tracker and new.loop.tracker:
            new.loop.tracker.saved = old.loop.tracker.members()
        if self._compiled.plant.file.scheduler:
            new.decide = scheduled_offline(new.loop, self._solver, self._seed, quiet=True).tick
        return new

    def _outcome(self, closed_loop: ClosedLoop, witness: "_Witness", span: float) -> CaseRun:
        file = self._compiled.plant.file
        signals = np.array(witness.signals)
        true = dict(zip(closed_loop.names, signals.T, strict=True))
        true |= dict(zip(self._compiled.plant.sensors, np.array(witness.true).T, strict=True))
        judged = true | dict(zip(file.kpis, np.array(witness.kpis).T, strict=True))
        time_over = {}
        for name, limit in self._limits.items():
            is_over = (judged[limit.signal] < limit.low) | (judged[limit.signal] > limit.high)
            if limit.phase_row:
                is_over &= true[limit.phase_row] == limit.phase
            time_over[name] = float(is_over.mean() * span)
        given = {}
        for name, block in file.actuators.items():
            if isinstance(block, Dose):
                given[name] = float(np.maximum(np.diff(true[name]), 0).sum())
            else:
                adds_up = isinstance(block, OnOff) or block.unit.dimension in _AMOUNTS
                given[name] = float(true[name].mean()) * (span if adds_up else 1)
        kpis = dict(zip(file.kpis, closed_loop.state.outputs["kpis"][:, 0].tolist(), strict=True))
        return CaseRun(witness.caught_after, witness.fallbacks(), kpis, time_over, given, signals)


def unit_of_use(block: AnyActuator) -> Unit:
    """A pump in L/h gives litres, and a switch hours on. A set point such as that of DO has its mean."""
    if isinstance(block, OnOff):
        return parse_unit("h")
    if block.unit.dimension not in _AMOUNTS:
        return block.unit
    amount = times(block.unit, "d")
    with suppress(ValueError):
        written = parse_unit(block.unit.text.partition("/")[0])
        return written if written.dimension == amount.dimension else amount
    return amount


class _Witness:
    """Notes the plant's truth on each tick of a case, and when the twin would have raised an alarm."""

    def __init__(self, closed_loop: ClosedLoop, subject: str) -> None:
        self._closed_loop = closed_loop
        self._loop = closed_loop.loop
        self._names = closed_loop.compiled.names
        self._subject = subject
        sensors = list(closed_loop.compiled.plant.sensors)
        self._row = sensors.index(subject) if subject in sensors else None
        self._usual = self._loop.decided["sources"][:, 0].tolist()
        self._words = dict(_FALLBACKS)
        plant = closed_loop.compiled.plant
        driven = [block for block in plant.file.actuators.values() if subject in behind(plant, block.request)]
        if driven and all(isinstance(block, OnOff) for block in driven):
            self._words[OutputSource.NONE] = "the PLC's timer"
        self._fallbacks = Counter[str]()
        self.caught_after: float | None = None
        self.signals: list[Floats] = []
        self.true: list[Floats] = []
        self.kpis: list[Floats] = []

    def see(self, since: float) -> None:
        outputs = self._closed_loop.state.outputs
        self.signals.append(self._closed_loop.signals()[:, 0].copy())
        self.true.append(outputs["true"][:, 0].copy())
        self.kpis.append(outputs["kpis"][:, 0].copy())
        if self._subject and self._is_alarmed():
            self.caught_after = since if self.caught_after is None else self.caught_after
            self._fallbacks.update(self._stand_ins())

    def fallbacks(self) -> list[str]:
        """What control ran on, the longest first."""
        return [name for name, _ in self._fallbacks.most_common()]

    def _is_alarmed(self) -> bool:
        if self._row is None:
            is_short = dict(zip(self._names["shortfall"], self._loop.decided["shortfall"][:, 0], strict=True))
            return bool(self._closed_loop.state[f"{self._subject}.fault"][0] or is_short.get(self._subject))
        quality = self._loop.screen.quality[self._row, 0]
        is_doubted = self._loop.vetting and self._loop.vetting.judges[self._subject].doubt
        return bool(is_doubted or (quality >= Quality.FUNCTION_CHECK and quality != Quality.SPIKE))

    def _stand_ins(self) -> set[str]:
        if self._row is None:
            return set()
        return self._for_phases(self._row) | self._for_controllers(self._row)

    def _for_phases(self, row: int) -> set[str]:
        plant = self._closed_loop.compiled.plant
        if self._subject not in plant.phase_sensors:
            return set()
        state = self._closed_loop.state
        is_told = self._subject in plant.doubt_sensors and state[doubt_row(self._subject)][0] == 1
        if is_told or np.isnan(state[plc_reading_row(self._subject)][0]):
            return {"the phase's fixed time"}
        is_believed = self._loop.screen.quality[row, 0] < Quality.FUNCTION_CHECK
        return set() if is_believed else {"the reading, on which the PLC still ends a phase"}

    def _for_controllers(self, row: int) -> set[str]:
        if self._loop.vetting and self._subject in self._loop.vetting.estimated:
            return {"the estimate"}
        if self._loop.screen.quality[row, 0] < Quality.FUNCTION_CHECK:
            return {"the reading, which is believed"}
        sources = zip(self._usual, self._loop.decided["sources"][:, 0].tolist(), strict=True)
        return {self._words[now] for usual, now in sources if now != usual and now in self._words}
