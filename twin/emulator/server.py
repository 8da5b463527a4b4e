"""A simulated plant, its instruments and a PLC's side of the handshake, as an OPC UA server."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from connectors.opcua import ServedTag, TagServer
from twin.emulator.plc_log import PlcLog
from twin.emulator.recipe_copy import RecipeCopy
from twin.emulator.resuming import EmulatedState, EmulatorMemory, resume
from twin.files.times import local_day
from twin.files.units import DAY
from twin.following.checkpoint import stored
from twin.plant.connections import watchdog
from twin.plant.plc_logic.actuators import DOSE_PLAN
from twin.plant.probes import doubt_row
from twin.plant.schema.control import Dose, OnOff
from twin.plant.sensors import Quality, lie_drill
from twin.plant.units.sequence import step_table
from twin.plc.own_heartbeat import HEARTBEAT_WRAP
from twin.plc.tags import CLOCK, CYCLE, HEARTBEAT, PERMIT, STEP, TWIN_HEARTBEAT, TagBinding, bind
from twin.plc.trial import trial_schedule_of
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver
from twin.world.observation import Observation

NAMESPACE = "urn:wastewater-twin:emulator"
SHORTEST_WATCHDOG = 2.0  # real seconds, however fast the plant runs
HURRY = 100_000.0  # the speed of a demo's past
KEEP_EVERY = 0.25  # real seconds between saves of the plant's state
FIRST_BEAT_WITHIN = 5.0  # real seconds from connecting, for a twin that resumes control
WRITE_LAG = "write_lag"  # a drill: real seconds until a value of the twin's shows
METER_ERRORS = ("meter_offset", "meter_noise")  # drills of a dose's totaliser, in the dose's unit
HUGE = 1e30  # a PLC takes such a request for no number
_STATUS = {
    Quality.GOOD: "Good",
    Quality.FUNCTION_CHECK: "BadOutOfService",
    Quality.FAILURE: "BadSensorFailure",
}

log = logging.getLogger(__name__)


class Emulator:
    """A simulated plant and its PLC behind an OPC UA server, running at a multiple of real time.

    In `lockstep` the plant waits for a twin to come, and at each tick for a living twin's answer.
    With a `memory` it goes on from where it was last stopped. A new plant begins `past` days ago, and
    runs up to the present as fast as it can.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        port: int,
        speed: float,
        seed: int,
        solver: Solver,
        *,
        lockstep: bool,
        memory: EmulatorMemory | None = None,
        past: float = 0.0,
    ) -> None:
        self._compiled = compiled
        self._plant = compiled.plant
        self._speed = speed
        self._lockstep = lockstep
        self._past = past
        self._copy_with = partial(RecipeCopy, seed=seed, solver=solver)
        self._recipe_copy: RecipeCopy | None = None
        closed_loop = ClosedLoop(compiled, seed=seed, solver=solver)
        start_run(closed_loop)
        self._simulated = closed_loop.simulated
        self._tick = self._plant.file.tick
        self._origin = (time.time() - past * DAY) // (self._tick * DAY) * (self._tick * DAY)
        self._simulated.state.restore({"clock.offset": local_day(self._origin, self._plant.file.timezone)})
        self._simulated.state.reset(compiled.model.rows_where(lambda kind: kind.restarts))
        if memory and memory.reached is not None:
            self._origin = resume(self._simulated, memory.state, memory.reached)
        self._memory = memory
        self._kept_at = -math.inf
        self._kept_time = self._simulated.time
        self._is_resumed = bool(memory and memory.reached)
        self._client_since = math.inf
        self._tags = {CLOCK: TagBinding("Clock", "DateTime")} | bind(self._plant)
        self._drills = {f"drill:{name}": name for name in compiled.drills}
        served = {name: ServedTag(tag.address, tag.type, tag.written) for name, tag in self._tags.items()}
        numbers = {lie_drill(name, lie) for name in self._plant.sensors for lie in ("offset", "scale")}
        for tag, name in self._drills.items():
            start = self._simulated.state[name][0]
            served[tag] = ServedTag(f"Drill.{name}", "Float" if name in numbers else "Boolean", True, start)
        self._doses = [name for name, block in self._plant.file.actuators.items() if isinstance(block, Dose)]
        self._switches = [name for name, one in self._plant.file.actuators.items() if isinstance(one, OnOff)]
        for name in (WRITE_LAG, *(f"{dose}.{part}" for dose in self._doses for part in METER_ERRORS)):
            served[f"drill:{name}"] = ServedTag(f"Drill.{name}", "Float", True)
        self._random = np.random.default_rng(seed)
        self.server = TagServer("127.0.0.1", port, self._plant.file.opcua.namespace or NAMESPACE, served)
        self.server.delay_writes(self._write_lag)
        self._steps = {
            name: {phase: step for step, phase in reversed(step_table(reactor.block).items())}
            for name, reactor in self._plant.sbrs.items()
        }
        self._watchdog = max(watchdog(self._plant) * DAY / speed, SHORTEST_WATCHDOG)
        self._scans = self._due = 0  # the PLC's heartbeat, now and when the last tick was published
        self._beat = 0.0
        self._beat_at = -math.inf
        self._alive = False
        self._trial_schedule = trial_schedule_of(self._plant)
        self._shown = (math.nan, 0.0)
        self._creep = 0.0
        self.log: PlcLog | None = None
        self.stopping = asyncio.Event()

    def compare_with_recipe(self, tell: Callable[[dict[str, Any]], None]) -> None:
        self._recipe_copy = self._copy_with(self._simulated, self._origin, tell=tell)

    async def start(self) -> None:
        await self.server.start()
        if self.log:
            self.server.on_write(self.log.write)
        self._take_in()
        await self._forget_requests(self._plant.file.actuators)
        await self._publish(self._simulated.read())

    async def run(self, span: float = math.inf) -> None:
        """A machine that cannot keep up runs the plant more slowly, and skips nothing."""
        last = time.monotonic()
        span += self._simulated.time
        try:
            while not self.stopping.is_set() and self._simulated.time < span - 1e-9:
                speed = max(self._speed, HURRY) if self._simulated.time < self._past else self._speed
                scan = min(max(self._tick * DAY / speed / 6, 0.005), 0.1)
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.stopping.wait(), max(last + scan - time.monotonic(), 0.001))
                before = last
                last = time.monotonic()
                ahead = min(last - before, 3 * scan) * speed / DAY
                await self.scan(last, min(self._simulated.time + ahead, span))
                if last - self._kept_at >= KEEP_EVERY:
                    await self._keep()
            await self._keep()
        finally:
            await self.server.stop()

    async def _keep(self) -> None:
        simulated = self._simulated
        if self._memory and simulated.time != self._kept_time:
            self._kept_at = time.monotonic()
            self._kept_time = simulated.time
            rows = stored(simulated.state.values(simulated.state.layout.saved))
            state = EmulatedState(plant=self._plant.name, origin=self._origin, time=simulated.time, rows=rows)
            await asyncio.to_thread(self._memory.keep, state)

    async def scan(self, now: float, until: float) -> None:
        """One scan of the PLC at `now` on the monotonic clock, which runs the plant to that many days."""
        before = self._reports()
        await self._watch(now)
        self._take_in()
        # On every scan, so that what was written meanwhile does not act when the permit returns.
        plc = self._reports()
        barred = [
            name for name in self._plant.file.actuators if not plc[f"{name}.allowed"] or plc[f"{name}.local"]
        ]
        await self._forget_requests(barred)
        if self._plant.doubt_sensors and not self._simulated.state.outputs["permit"][0, 0]:
            await self.server.publish(
                {doubt_row(name): (0, "Good", None) for name in self._plant.doubt_sensors}
            )
        seen = self._advance(until)
        # Or the old request would undo a timer's move when the twin returns.
        after = self._reports()
        moved = [name for name in self._switches if after[f"{name}.active"] != before[f"{name}.active"]]
        if by_timer := [name for name in moved if name in barred or not self._alive]:
            await self._forget_requests(by_timer)
        await self._publish(seen)

    async def _watch(self, now: float) -> None:
        if (beat := self.server.written(TWIN_HEARTBEAT)) != self._beat:
            self._beat = beat
            self._beat_at = now
        alive = now - self._beat_at <= self._watchdog
        if alive != self._alive:
            self._alive = alive
            said = "takes the twin's requests" if alive else "falls back: the twin's heartbeat stands still"
            log.info("At %.3f d the PLC %s.", self._simulated.time, said)
            if not alive:
                self._simulated.state["role.twin_alive"] = 0
                self._simulated.state.settle()
                await self._forget_requests(self._plant.file.actuators)

    def _write_lag(self, tag: str) -> float:
        return self.server.written(f"drill:{WRITE_LAG}") if tag in self._tags else 0.0

    def _meter_error(self, dose: str) -> float:
        offset, noise = (self.server.written(f"drill:{dose}.{part}") for part in METER_ERRORS)
        return float(self._compiled.unit(dose).inward(offset + noise * self._random.standard_normal()))

    def _reports(self) -> dict[str, float]:
        return dict(zip(self._compiled.names["plc"], self._simulated.state.outputs["plc"][:, 0], strict=True))

    async def _forget_requests(self, actuators: Iterable[str]) -> None:
        """So that no old request comes back with the heartbeat or the permit. The PLC must not be obeying."""
        plc = self._reports()
        resting: dict[str, float] = {}
        for name in actuators:
            block = self._plant.file.actuators[name]
            if block.request and isinstance(block, Dose):
                parts = ("cycle", "abort") if block.tags.abort else ("cycle",)
                resting |= {f"{name}.{part}": -1.0 for part in parts}
                resting |= {f"{name}.{part}": 0.0 for part in DOSE_PLAN}
            elif block.request:
                resting[f"{name}.request"] = plc[f"{name}.active"]
        await self.server.publish(
            {name: (self._tags[name].outward(value), "Good", None) for name, value in resting.items()}
        )

    def _take_in(self) -> None:
        state = self._simulated.state
        written = self.server.written
        for tag, name in self._drills.items():
            state[name] = self._compiled.unit(name).inward(written(tag))
        state["role.twin_alive"] = self._alive
        requests = [
            self._tags[name].inward(written(name)) if abs(written(name)) < HUGE else math.nan
            for name in self._compiled.names["writes"]
        ]
        self._simulated.write(np.array(requests).reshape(-1, 1))

    def _advance(self, until: float) -> Observation:
        """Stops at each tick, which is where the instruments look."""
        simulated = self._simulated
        while simulated.time < until - 1e-10 and not self._waits():
            next_tick = (math.floor(simulated.time / self._tick + 1e-6) + 1) * self._tick
            simulated.advance(min(next_tick, until) - simulated.time)
            if next_tick <= until:
                simulated.check()
                simulated.read()
                self._due = self._scans + 1
                if self._recipe_copy:
                    self._recipe_copy.follow()
        return simulated.read()

    def _waits(self) -> bool:
        if self._trial_schedule and not self._alive:
            turn = self._trial_schedule.turn(self._origin + self._simulated.time * DAY)
            if self._trial_schedule.is_silent(turn):  # no heartbeat will come
                return False
        if not self._lockstep or not self._alive:
            return self._lockstep and self._beat_at == -math.inf and not self._has_silent_twin()
        return (self._beat - self._due) % HEARTBEAT_WRAP > HEARTBEAT_WRAP / 2

    def _has_silent_twin(self) -> bool:
        """A twin that resumes disarmed, or in a lower mode, sends no heartbeat to wait for."""
        if self._is_resumed and self.server.has_clients:
            self._client_since = min(self._client_since, time.monotonic())
        return time.monotonic() - self._client_since > FIRST_BEAT_WITHIN

    def _clock(self, days: float) -> float:
        """It creeps on while the plant waits, or a slow twin would take it for stopped, and never answer."""
        if days != self._shown[0] or time.monotonic() - self._shown[1] > 3:
            self._creep += 0.001 * (days == self._shown[0])
            self._shown = days, time.monotonic()
        return self._origin + days * DAY + self._creep

    async def _publish(self, seen: Observation) -> None:
        self._scans += 1
        now = self._clock(seen.time)
        values = dict(zip(self._compiled.names["plc"], seen.plc[:, 0].tolist(), strict=True))
        permit = self._simulated.state.outputs["permit"][0, 0]
        values |= {CLOCK: now, HEARTBEAT: self._scans % HEARTBEAT_WRAP, PERMIT: permit}
        values |= {f"{name}.permit": permit for name in self._plant.file.actuators}
        times = {}
        status = {}
        for name, reactor in self._plant.sbrs.items():
            values[reactor.key(STEP)] = self._steps[name].get(int(values[reactor.phase_key]), -1)
            values[reactor.key(CYCLE)] = values[reactor.cycle_key]
            times[reactor.key(STEP)] = self._origin + values[reactor.since_key] * DAY
        for name in self._plant.sumps:
            times[f"{name}.running"] = self._origin + values[f"{name}.since"] * DAY
        for name in self._switches:
            times[f"{name}.active"] = self._origin + values[f"{name}.since"] * DAY
        for row, name in enumerate(self._plant.sensors):
            values[name] = seen.readings[row, 0]
            times[name] = self._origin + seen.issued[row] * DAY
            status[name] = _STATUS[Quality(int(seen.states[row, 0]))]
        if self.log:
            own = self._tags.keys() & values.keys() - self._plant.sensors.keys() - {CLOCK, HEARTBEAT}
            shown = {name: self._tags[name].outward(values[name]) for name in sorted(own)}
            self.log.scan(now, shown | {"plc:twin_alive": self._alive})
        for name in self._doses:
            values[f"{name}.delivered"] += self._meter_error(name)
        await self.server.publish(
            {
                name: (tag.outward(values[name]), status.get(name, "Good"), times.get(name, now))
                for name, tag in self._tags.items()
                if not tag.written
                and not (name in status and self.server.written(f"drill:{lie_drill(name, 'frozen')}"))
            }
        )
