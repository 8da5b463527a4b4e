"""The loop on a live plant. It keeps the model's clock beside the plant's, and saves and restores itself."""

import logging
import math
from collections.abc import Collection
from dataclasses import replace

from twin.control.learning import last_lesson_row
from twin.control.requests import DATED_COUNTS
from twin.engine.system import Floats
from twin.files.times import iso, local_day, to_the_minute
from twin.files.units import DAY
from twin.following.checkpoint import Checkpoint, SuspectSensor, restored, stored
from twin.following.frame_reader import FrameReader
from twin.following.renaming import renamed_to, sensor_tags
from twin.loop import Loop
from twin.plant.sensors import Quality
from twin.plc.frame import PlcFrame
from twin.plc.handshake import Arming
from twin.plc.tags import TagBinding
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import Snapshot, take_snapshot
from twin.runs.warm_up import start_run
from twin.scheduling.full_tick import FullTick
from twin.tracking.follower import LONGEST_GAP, Follower
from twin.tracking.kpi_rows import begin_edited_kpis
from twin.tracking.messages import TrackingMessages
from twin.tracking.short_flows import ShortFlows
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver
from twin.world.observation import Observation

PROBATION = 4  # ticks; the one just after a failure starts from a sound state, and proves little
FAILURE = "The model's equations cannot be solved. It rests at its last sound state, and nothing is asked."

log = logging.getLogger(__name__)


class LiveModel:
    """The twin's model and its loop, ticked with the frames of a real PLC or of a recording."""

    def __init__(
        self,
        compiled: CompiledPlant,
        tags: dict[str, TagBinding],
        solver: Solver,
        saved: Checkpoint | None,
        *,
        seed: int = 0,
        zone: str | None = None,
        start: dict[str, float] | None = None,
    ) -> None:
        self.compiled = compiled
        self.plant = compiled.plant
        self._tags = tags
        self.model = compiled.start(1, solver, {}, is_plant=False)
        self._frames = FrameReader(compiled, tags, self.model)
        self._follower = Follower(compiled, self.model, aligned=bool(saved))
        self.loop = Loop(compiled, self.model, self._follower, solver, seed)
        flows = ShortFlows(compiled, self.model)
        self.messages = TrackingMessages(
            compiled, self.loop.screen, self.loop.vetting, self.spell_time, flows
        )
        self.full_tick = FullTick(self.loop, solver, seed)
        self.maintained: set[str] = set()  # sensors that an operator has taken out
        self._zone = zone or self.plant.file.timezone
        self.origin = saved.origin if saved else math.nan
        self.is_dated = bool(saved)  # whether `origin` was ever read from the plant's clock
        self.parameters: dict[str, float] = {}
        self.moments: dict[str, float] = {}  # of the parameters that name one on the plant's clock
        self.seen: Observation | None = None
        self._probation = 0
        self._time = saved.time if saved else 0.0
        if saved:
            self._restore(restored(saved.model))
            self.loop.control.restore(restored(saved.control))
            self.set_parameters(
                {name: value for name, value in saved.parameters.items() if name in self.plant.parameters}
            )
            begin_edited_kpis(self.model, restored(saved.model))
            if self.loop.tracker:
                self.loop.tracker.saved = saved.ensemble
            self._resume_suspects(saved.suspects)
        else:
            self._restore(starting_rows(compiled, solver) if start is None else start)
        flows.forget()
        self._sound = self.model.values(self.model.layout.kinds)
        self.loop.interrupt()

    @property
    def failed(self) -> bool:
        """Whether the equations could not be solved in one of the last few ticks."""
        return self._probation > 0

    @property
    def estimated(self) -> list[str]:
        """The rows that the filter estimates."""
        return self.loop.tracker.ensemble.unknowns.rows if self.loop.tracker else []

    def moment(self, time: float) -> float:
        """The plant's clock at a time of the model's."""
        return self.origin + time * DAY

    def time_at(self, moment: float) -> float:
        """The model's time at a moment of the plant's clock."""
        return (moment - self.origin) / DAY

    def iso_time(self, time: float) -> str:
        """A time of the model's in ISO 8601, in the plant's zone."""
        return iso(self.moment(time), self.plant.file.timezone)

    def iso_second(self, time: float) -> str:
        """The same to the whole second, for a time that was worked out and not read."""
        return iso(round(self.moment(time)), self.plant.file.timezone)

    def spell_time(self, time: float) -> str:
        """A time of the model's as it is told to people, to the minute."""
        return to_the_minute(iso(round(self.moment(time)), self._zone))

    def reported(self) -> dict[str, float]:
        """What the PLC reported at the last tick, by name. Call after the first."""
        assert self.seen
        return self._by_name("plc", self.seen.plc)

    def decided(self, group: str) -> dict[str, float]:
        """One group of the last tick's decision, by name. `Loop` lists the groups."""
        return self._by_name(group, self.loop.decided[group])

    def set_parameters(self, values: dict[str, float]) -> None:
        self.parameters |= values
        self.moments = {name: moment for name, moment in self.moments.items() if name not in values}
        self.model.restore(values)

    def set_moments(self, moments: dict[str, float]) -> None:
        """Set parameters to times of the model's, and keep them at these moments if the clock is set."""
        self.set_parameters({name: self.time_at(moment) for name, moment in moments.items()})
        self.moments |= moments

    def reset_parameter(self, name: str) -> None:
        """Return it to the plant file's value."""
        self.set_parameters({name: self.plant.parameters[name].value})
        del self.parameters[name]

    def follow_jump(self, seconds: float) -> None:
        """The plant's clock was set by so much. No time has passed, so the model's clock stays."""
        self._move_origin(self.origin + seconds)
        dated = [f"{name}.{part}" for name in self.plant.file.actuators for part in DATED_COUNTS]
        dated += [last_lesson_row(name) for name in self.plant.file.patterns]
        for row in dated:
            if row in self.loop.control:
                self.loop.control[row] += seconds / DAY

    def tick(self, frame: PlcFrame, allowed: Collection[str], *, stale: bool) -> dict[str, float]:
        """What to write, for the actuators that are `allowed`. `stale` says that the PLC does not run."""
        self._set_clock(frame)
        self.seen = self._frames.observe(frame, self._time, allowed, self.maintained, stale=stale)
        for name in frame.trailing:  # the guard knows its last two requests, and more may be under way
            self.loop.control[f"{name}.before"] = frame.values[f"{name}.active"]
        writes = self.full_tick.tick(self.seen, stale=stale)[:, 0].tolist()
        self._probation = PROBATION if self.model.stepper.failed[0] else max(self._probation - 1, 0)
        if self.model.stepper.failed[0]:
            self._return_to_sound_state()
            return {}
        self._sound = self.model.values(self.model.layout.kinds)
        requests = zip(self.compiled.names["writes"], writes, strict=True)
        return {name: value for name, value in requests if math.isfinite(value)}

    def snapshot(self) -> Snapshot:
        """Call between ticks, after the first."""
        assert self.seen
        snapshot = take_snapshot(self.loop, self.seen, self.full_tick.medians.now())
        schedule = self.full_tick.schedule
        return replace(snapshot, plan=schedule.ready()) if schedule else snapshot

    def checkpoint(self, arming: Arming) -> Checkpoint:
        return Checkpoint(
            plant=self.plant.name,
            origin=self.origin,
            time=self._time,
            model=stored({row: self._sound[row] for row in self.model.layout.saved}),
            control=stored(self.loop.control.values(self.compiled.names["memory"])),
            parameters=self.parameters,
            arming=arming.copy(),
            ensemble=self.loop.tracker.members() if self.loop.tracker else {},
            suspects=self._suspects(),
            scores=self.full_tick.saved_scores(),
        )

    def _by_name(self, group: str, rows: Floats) -> dict[str, float]:
        return dict(zip(self.compiled.names[group], rows[:, 0].tolist(), strict=True))

    def _suspects(self) -> dict[str, SuspectSensor]:
        judges = self.loop.vetting.judges if self.loop.vetting else {}
        qualities = self.loop.screen.quality[:, 0].tolist()
        return {
            name: SuspectSensor(tag=self._tags[name].address, standing=standing)
            for (name, judge), quality in zip(judges.items(), qualities, strict=False)
            if (standing := judge.standing(is_frozen=quality == Quality.FROZEN))
        }

    def _resume_suspects(self, suspects: dict[str, SuspectSensor]) -> None:
        """A doubt follows a renamed sensor. One that has been given another tag is judged afresh."""
        if not (self.loop.vetting and suspects):
            return
        present = sensor_tags(self._tags)
        for name, suspect in suspects.items():
            heir = renamed_to(name, suspect.tag, present)
            if heir and (heir == name or name not in present):
                self.loop.vetting.resume(heir, suspect.standing)
                self.messages.resume(heir)

    def _return_to_sound_state(self) -> None:
        self._restore(self._sound | {"clock.t": self._time})
        self.model.restore({name: self._sound[name] for name in self.estimated})
        self._follower.lose_place()
        self.loop.interrupt()

    def _restore(self, rows: dict[str, float]) -> None:
        """Parameters stay the plant file's, and the model's role stays as it is."""
        saved = {row: rows[row] for row in self.model.layout.saved if row in rows}
        self.model.restore(saved | {"started": 1})

    def _move_origin(self, origin: float) -> None:
        self.origin = origin
        if self.moments:
            self.set_moments(self.moments)

    def _date(self, now: float) -> None:
        """A fresh model's time zero is now. Until then, `origin` is at best the time of an earlier run."""
        guess = self.origin
        if now < guess:
            self.follow_jump(now - guess)
        self._move_origin(now)
        if self.full_tick.schedule and math.isfinite(guess):
            self.full_tick.schedule.postpone((guess - now) / DAY)
        self.is_dated = True

    def _set_clock(self, frame: PlcFrame) -> None:
        now = frame.time
        fresh = not self.is_dated
        if fresh:
            self._date(now)
        back = self.moment(self._time) - now
        if back > self.plant.file.tick * DAY:
            log.warning(
                "The plant's clock went back by %.3g h. The model goes on from where it was.", back / 3600
            )
            self._follower.lose_place()
            self.loop.interrupt()
        if back > 0:
            self.follow_jump(-back)
        elif -back > LONGEST_GAP * DAY and not frame.recorded:
            # The model runs through no more, and time that it has not run would dilute every mean.
            self._move_origin(self.origin - back - LONGEST_GAP * DAY)
        self._time = self.time_at(now)
        offset = local_day(now, self._zone) - self._time
        jumped = abs(offset - self.model["clock.offset"][0]) > 0.1
        self.model["clock.offset"] = offset
        if fresh or jumped:
            self.model.reset(self.model.layout.rows_where(lambda kind: kind.period == "day"))


def starting_rows(compiled: CompiledPlant, solver: Solver) -> dict[str, float]:
    """The state in which a model with no checkpoint begins."""
    file = compiled.plant.file
    if file.start == "initial" and not file.warm_up:
        return {}
    closed_loop = ClosedLoop(compiled, solver=solver)
    start_run(closed_loop)
    model = closed_loop.states[-1]
    return model.values(model.layout.saved)
