"""The service: it polls the PLC, runs a tick when one is due, writes, and records."""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from connectors.history import History
from connectors.opcua import LinkError, TagError
from twin.files.times import iso
from twin.files.units import DAY
from twin.following import checkpoint
from twin.following.live_model import LiveModel
from twin.following.state import View, view
from twin.live.journal import Journal
from twin.live.metrics import Metrics
from twin.live.order_handler import OrderHandler, load_kept
from twin.live.plc_writer import PlcWriter
from twin.live.running_twin import RunningTwin
from twin.live.workers.checkpoint_writer import CheckpointWriter
from twin.plant.connections import link_settings
from twin.plant.schema.control import Mode
from twin.plc.authority import Authority
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcFrame, PlcLink
from twin.plc.tags import CYCLE, PERMIT, STEP
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

LONGEST_RETRY = 5.0  # seconds
_EMPTY: View = {"time": None, "phase": None, "cycle": None}
_EMPTY |= {
    group: {} for group in ("readings", "estimates", "controllers", "actuators", "kpis", "scores", "troubles")
}


class Service:
    """`state`, `is_alive` and `unready` may be called from any thread."""

    def __init__(
        self, compiled: CompiledPlant, mode: Mode, folder: Path, history: History, solver: Solver, seed: int
    ) -> None:
        self.plant = compiled.plant
        self.history = history
        self.metrics = Metrics()
        self._settings = link_settings(self.plant, folder)
        self._journal = Journal(history, self.plant.file.timezone)
        saved = checkpoint.load(folder, self.plant.name)
        kept = load_kept(folder)
        self._journal.rewinds = saved.rewinds if saved else checkpoint.Rewinds()
        running_twin = RunningTwin(compiled, kept.allows(mode), saved, self._journal, folder, solver, seed)
        self.order_handler = OrderHandler(running_twin, kept, self._journal, folder, solver)
        self._tick_s = self.plant.file.tick * DAY
        self._plc_heartbeat: PlcHeartbeat | None = None  # while connected
        self._view = _EMPTY
        self._permit = False
        self._healthy = False
        self._slot: int | None = None  # of the last tick, counted in ticks since the epoch
        self._occasion: object = None
        self._watched: object = None
        self._our_beat = 0.0
        self._saver = CheckpointWriter(folder, self._journal)
        self._turned = self._ticked = time.monotonic()
        self._elapsed = 0.0  # seconds of plant time
        self._end = math.inf  # seconds of plant time
        self._idle = 0.0  # real seconds since the plant's clock was last seen to move
        self.counts = {"ticks": 0, "late_ticks": 0, "writes": 0}
        self.stopping = asyncio.Event()
        resumed = (
            f", resumed from {iso(self._live_model.moment(saved.time), self.plant.file.timezone)}"
            if saved
            else ""
        )
        self._journal.event(
            "service",
            f"{self.plant.name} starts in {kept.allows(mode)}{resumed}.",
            version=self.order_handler.revision.version,
        )
        if kept.allows(mode) != mode:
            self._journal.event("service", f"It stays below {mode}, as an operator chose in the console.")

    @property
    def _live_model(self) -> LiveModel:
        return self.order_handler.running_twin.live_model

    @property
    def _authority(self) -> Authority:
        return self.order_handler.running_twin.authority

    def state(self) -> View:
        plc_heartbeat = self._plc_heartbeat
        authority = self._authority
        obstacle = (
            authority.obstacle if plc_heartbeat or authority.mode != "control" else "the PLC is not connected"
        )
        state = {"plant": self.plant.name, "mode": authority.mode, "connected": bool(plc_heartbeat)}
        state |= {
            "plc_alive": bool(plc_heartbeat and not plc_heartbeat.fault()),
            "permit": bool(plc_heartbeat and self._permit),
        }
        state |= {
            "armed": not authority.arming.lost,
            "writing": not obstacle and self._healthy,
            "obstacle": obstacle,
        }
        state |= self.counts | self._view | {"history": asdict(self.history.status())}
        state["plan"] = self.order_handler.running_twin.planner.state()
        state["forecast"] = self.order_handler.running_twin.forecaster.summary()
        if not state["plc_alive"]:
            age = time.monotonic() - self._ticked
            state["readings"] = {
                name: item | {"value": None, "quality": "stale", "age_s": item["age_s"] + age}
                for name, item in self._view["readings"].items()
            }
        state |= {"alarms": self.order_handler.shown, "version": self.order_handler.revision.version}
        return state | {"events": list(self._journal.events.copy())}

    def is_alive(self) -> bool:
        """Whether the loop turns. Waiting for a PLC that does not answer counts as turning."""
        return time.monotonic() - self._turned < 4 * self._settings.timeout + LONGEST_RETRY

    def unready(self) -> str | None:
        if not (plc_heartbeat := self._plc_heartbeat):
            return "the PLC is not connected"
        return plc_heartbeat.fault() or (None if self.counts["ticks"] else "no tick has run yet")

    async def run(self, span: float = math.inf) -> None:
        """For `span` days of plant time; while the plant's clock is not seen to move, real time counts.

        Raises LinkError if the first connection fails in a way that only the user can mend.
        """
        wait = 0.25
        self._end = span * DAY
        try:
            while not self._is_over():
                try:
                    await self._serve()
                except LinkError as error:
                    if not self.counts["ticks"] and (error.permanent or isinstance(error, TagError)):
                        raise
                    wait = 0.25 if self._plc_heartbeat else min(2 * wait, LONGEST_RETRY)
                    self._plc_heartbeat = None
                    self._healthy = False
                    self._journal.condition("link", f"{error}. Trying again.", "")
                    await self._sleep(wait, counts=True)
            self._authority.arming.last_beat = None  # an orderly stop is no interruption
        finally:
            self._plc_heartbeat = None
            self.order_handler.close()
            self._saver.close(self.order_handler.running_twin)

    def _is_over(self) -> bool:
        return self.stopping.is_set() or self._elapsed + self._idle >= self._end - 1e-3

    async def _sleep(self, seconds: float, *, counts: bool) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self.stopping.wait(), seconds)
        self._idle += counts * (time.monotonic() - self._turned)
        self._turned = time.monotonic()
        if self.order_handler.waiting():
            await asyncio.to_thread(self.order_handler.work)
            self._occasion = None
            self._watched = None
        # Alarms can change only with a tick, an order, or the passing of time.
        if (moment := (self.counts["ticks"], int(self._turned))) != self._watched:
            self._watched = moment
            self.order_handler.watch(
                self.state(), self._journal.now + self._idle if self._journal.now else time.time()
            )

    async def _serve(self) -> None:
        """Returns when the mode changes, since a link is opened for the tags that its mode may write."""
        tags = self.order_handler.running_twin.tags
        mode = self._authority.mode
        plc = await PlcLink.connect(self._settings, tags, self._authority.writable(tags))
        try:
            self._plc_heartbeat = plc_heartbeat = PlcHeartbeat(self._tick_s, self._our_beat)
            sending = PlcWriter(plc, plc_heartbeat, self._journal, self.metrics, self.counts)
            self._occasion = None
            self._live_model.loop.interrupt()
            self._journal.condition("link", None, f"Connected to {self._settings.endpoint} again.")
            while not self._is_over() and self._authority.mode == mode:
                frame = await plc.read()
                plc_heartbeat.see(frame)
                if plc_heartbeat.known:
                    warnings = " ".join(plc.link.warnings) or None
                    self._journal.condition("certificate", warnings, "The link has no warnings.")
                    await self._turn(sending, plc_heartbeat, frame)
                await self._sleep(
                    max(frame.wall + plc_heartbeat.interval - time.monotonic(), 0),
                    counts=bool(plc_heartbeat.fault()),
                )
        finally:
            self._our_beat = plc.last_beat
            await plc.link.close()

    async def _turn(self, sending: PlcWriter, plc_heartbeat: PlcHeartbeat, frame: PlcFrame) -> None:
        journal = self._journal
        authority = self._authority
        if math.isfinite(frame.time) and frame.time != journal.now:
            self._elapsed += max(frame.time - (journal.now or frame.time), 0)
            journal.now = frame.time
            self._idle = 0.0
            journal.rewinds.see(frame.time)
        allowed = authority.review(frame, plc_heartbeat)
        self._permit = frame.is_on(PERMIT)
        fault = plc_heartbeat.fault()
        journal.condition("plc", fault and f"Readings are stale: {fault}.", "The PLC runs again.")
        if authority.mode == "control" and not fault:
            journal.condition(
                "control", authority.obstacle and f"Not writing: {authority.obstacle}.", "In control."
            )
        # A change of step, permit or pump state is acted on at once, and not at the next whole tick.
        flags = (".fault", ".local", ".running")
        watched = (name for name in frame.values if name in (STEP, CYCLE) or name.endswith(flags))
        occasion = repr([allowed, authority.obstacle, fault, *(frame.values[name] for name in watched)])
        if math.isfinite(frame.time) and (self._is_due(frame.time) or occasion != self._occasion):
            await self._tick(sending, frame, allowed, urgent=occasion != self._occasion)
            self._occasion = occasion
        if not authority.obstacle:
            await self._signal(sending, plc_heartbeat, frame)

    async def _signal(self, sending: PlcWriter, plc_heartbeat: PlcHeartbeat, frame: PlcFrame) -> None:
        if not plc_heartbeat.is_fresh(time.monotonic()):  # the PLC may have fallen back since: take over anew
            self._live_model.loop.interrupt()
            self._occasion = None
            return
        await sending.call_out(self.order_handler.alarms.calls_out())
        if self._healthy and plc_heartbeat.beat and await sending.heartbeat(frame):
            # As of the reading, so that a pause since then still counts as an interruption.
            self._authority.arming.last_beat = time.time() - (time.monotonic() - frame.wall)

    def _is_due(self, now: float) -> bool:
        last = self._slot
        self._slot = math.floor((now + 0.01) / self._tick_s)
        if last is not None and self._slot > last:
            self.counts["late_ticks"] += self._slot - last - 1
            self.metrics.late_ticks.inc(self._slot - last - 1)
            self.metrics.lateness.observe(max(now - (last + 1) * self._tick_s, 0))
        return self._slot != last

    async def _tick(self, sending: PlcWriter, frame: PlcFrame, allowed: list[str], *, urgent: bool) -> None:
        live_model = self._live_model
        started = time.perf_counter()
        stale = bool(self._plc_heartbeat and self._plc_heartbeat.fault())
        # Off the event loop, which must stay free for the link's health probe.
        writes = await asyncio.to_thread(live_model.tick, frame, allowed, stale=stale)
        news = live_model.messages.news()
        self._view = view(live_model, advises=self._authority.mode != "monitor")
        self._ticked = time.monotonic()
        self._journal.tick(live_model, frame, self._view, news)
        self.counts["ticks"] += 1
        self.metrics.ticks.inc()
        healthy = False
        try:
            if not self._authority.obstacle and not live_model.failed:
                healthy = await sending.requests(live_model, self._view, allowed, writes)
        finally:
            self._healthy = healthy  # in one step, since the state is read while a tick runs
            self._journal.standing(self._authority, frame, self._view, healthy=healthy)
        if not healthy:
            live_model.loop.interrupt()
        self.order_handler.running_twin.forecaster.see(live_model)
        self.metrics.tick_time.observe(time.perf_counter() - started)
        self._saver.offer(self.order_handler.running_twin, urgent=urgent)
