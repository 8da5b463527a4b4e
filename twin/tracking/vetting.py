"""The tick's vetting of readings against the model: which may teach the filter, and what control gets."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from twin.engine.system import Floats
from twin.plant.sensors import Quality
from twin.tracking.channels import Channel, make_channels
from twin.tracking.doubt import Doubt, SensorJudge, SensorStanding
from twin.tracking.follower import Follower
from twin.tracking.lab_check import accuses, clears, shown_for
from twin.tracking.leaps import SensorSample
from twin.tracking.reach import ProcessReach
from twin.tracking.recent_values import RecentValues
from twin.tracking.screening import Screen
from twin.tracking.tracker import Finding, Tracker, make_tracker
from twin.tracking.undo import ControlUndo
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState, Solver
from twin.world.observation import Observation

LASTING = 0.5  # days of a misfit that nothing else explains


@dataclass(frozen=True)
class Setback:
    """A sensor has just been left out, and what its readings did from `since` on is taken back."""

    sensor: str
    since: float


@dataclass
class _Watched:
    """One sensor, with what its last sample has left for the next."""

    row: int
    channel: Channel
    judge: SensorJudge
    expected: Floats | None = None  # by each member at its last sample, after that tick's corrections
    sample: SensorSample | None = None  # of this tick, if it is new
    sampled_at: float = math.inf
    was_out: bool = False


class Vetting:
    """Keeps the twin's model in step with a plant whose sensors may lie. It works with the filter off too.

    `only_cuts` tells whether a sensor's high reading would lower a request, and raise none.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        model: ModelState,
        control: ModelState,
        only_cuts: Callable[[int, float], bool],
        seed: int,
        solver: Solver,
    ) -> None:
        self._plant = compiled.plant
        self._model = model
        self._only_cuts = only_cuts
        self.channels = make_channels(compiled)
        self.tracker: Tracker | None = make_tracker(compiled, model, self.channels, seed, solver)
        windows = [channel.window for channel in self.channels]
        self._past = RecentValues([] if self.tracker else windows, self._plant.file.tick, 1)
        self._undo = ControlUndo(compiled, control)
        cycle = float(model.outputs["longest_cycles"].max(initial=0))
        agree_for = max(self._plant.file.tracking.agree_for, cycle)
        reach = ProcessReach(compiled, model, solver)
        self._watched = [
            _Watched(
                row,
                channel,
                SensorJudge(channel, agree_for, partial(self._believes, row), partial(reach.covers, row)),
            )
            for row, channel in enumerate(self.channels)
        ]
        self.judges = {one.channel.name: one.judge for one in self._watched}
        self.findings: list[Finding] = []  # of the last tick
        self.setbacks: list[Setback] = []  # of the last tick
        self.estimated: set[str] = set()  # sensors for which control runs on the estimate

    @property
    def doubts(self) -> dict[str, Doubt]:
        return {name: judge.doubt for name, judge in self.judges.items() if judge.doubt}

    def resume(self, sensor: str, standing: SensorStanding) -> None:
        """Take up what an earlier run had found. That run has undone the sensor's work already."""
        one = self._watched[list(self.judges).index(sensor)]
        one.judge.resume(standing)
        one.was_out = one.judge.is_left_out or bool(standing.frozen)

    def vouch_for(self, sensor: str) -> None:
        """An operator says that the reading is right. The model has been without it, and must catch up."""
        one = self._watched[list(self.judges).index(sensor)]
        one.judge.clear()
        if self.tracker and self.tracker.seeded and one.judge.leaps.last:
            self.tracker.widen(one.channel, abs(one.judge.leaps.last.off))

    def tick(self, seen: Observation, screen: Screen, follower: Follower) -> None:
        """Advance the model, correct it, and leave in `screen` what control may use."""
        self.findings = []
        self.setbacks = []
        self._undo.remember(seen.time)
        tracker = self.tracker
        if tracker:
            tracker.prepare(follower)
        new = [one for one in self._watched if self._is_new(one, seen, screen)]
        for one in new:
            if one.channel.drives:  # it is judged before the model takes it
                self._judge(one, seen, screen, np.array(self._model.outputs["probes"][one.row]))
        for one in self._watched:
            if one.channel.drives:
                self._leave_out_if_suspect(one, seen, screen)
        follower.follow(seen, screen.used)
        if not tracker:
            self._past.add(seen.time, self._model.outputs["probes"])
        elif not tracker.advance(seen, screen.used):
            return
        for one in new:
            if not one.channel.drives and (expected := self._expected(one, screen)) is not None:
                self._judge(one, seen, screen, expected)
        if tracker:
            self._correct(tracker, [one for one in new if one.sample], screen)
        for one in self._watched:
            self._settle(one, seen, screen)

    def _believes(self, row: int, reading: float) -> bool:
        """By default, high ammonium or N2O is acted on where it does more than cut a dose."""
        channel = self.channels[row]
        return channel.believes_high and (channel.insists or not self._only_cuts(row, reading))

    def _is_new(self, one: _Watched, seen: Observation, screen: Screen) -> bool:
        """The tests that need no model come here."""
        channel = one.channel
        row = one.row
        quality = screen.quality.item(row, 0)  # a number of numpy's compares slowly with an enum
        one.sample = None
        if quality == Quality.STALE and seen.recorded:
            return False
        if quality >= Quality.FUNCTION_CHECK:
            channel.forget()
            one.judge.interrupt(planned=quality == Quality.FUNCTION_CHECK)
            return False
        is_new = channel.is_new(seen.readings[row, 0], screen.refers_to[row])
        if quality == Quality.GOOD and channel.is_frozen(screen.refers_to[row]):
            self._note_setback(one, channel.unchanged_since)
            self._leave_out(one, seen, screen, Quality.FROZEN)
            one.judge.interrupt(planned=False)
            return False
        return is_new

    def _expected(self, one: _Watched, screen: Screen) -> Floats | None:
        if one.channel.drives:
            return np.array(self._model.outputs["probes"][one.row])
        time = screen.refers_to[one.row]
        return self.tracker.expected(one.row, time) if self.tracker else self._past.at(one.row, time)

    def _judge(self, one: _Watched, seen: Observation, screen: Screen, expected: Floats) -> None:
        row = one.row
        moved = expected - (expected if one.expected is None else one.expected)
        mean_move = float(moved.sum()) / len(moved)
        mean = float(expected.sum()) / len(expected)
        missed = max((seen.time - one.sampled_at) / one.channel.period - 1, 0) if seen.recorded else 0.0
        one.sampled_at = seen.time
        one.sample = SensorSample(
            seen.time,
            float(seen.readings[row, 0]),
            float(screen.used[row, 0]),
            mean,
            mean_move,
            max(float(moved @ moved) / len(moved) - mean_move**2, 0),
            max(float(expected @ expected) / len(expected) - mean**2, 0),
            missed,
        )
        one.judge.judge(one.sample)
        if one.judge.spike is not None:
            self.findings.append(Finding(one.channel.name, "spike", one.judge.spike))

    def _correct(self, tracker: Tracker, new: list[_Watched], screen: Screen) -> None:
        teachers = [one for one in new if one.judge.may_teach and not one.channel.repeats_itself]
        for one in teachers:
            one.channel.last_taught = one.sample.time if one.sample else -math.inf
        lab = tracker.correct([one.row for one in teachers if one.channel.assimilates], screen)
        self.findings += lab
        for found in lab:
            self._hold_against_lab(tracker, found)
        misfits = [channel for channel in self.channels if channel.misfits]
        for one in teachers:
            since = one.channel.off_since
            if (
                one.sample
                and misfits == [one.channel]
                and one.sample.time - since >= LASTING
                and not one.judge.doubt
            ):
                one.judge.raise_doubt("misfit", since, one.sample.reading, one.sample.expected)

    def _hold_against_lab(self, tracker: Tracker, found: Finding) -> None:
        composite = self._plant.file.tracking.lab[found.signal].composite
        for one in self._watched:
            block = one.channel.sensor.block
            if found.kind != "lab" or block.measures.name != found.signal:
                continue
            period = one.channel.period
            if not (shown := shown_for(one.judge.recent, found.time + block.dead_time, composite, period)):
                continue
            # Either of the two may be the true level, of which a relative noise is a share.
            variance = tracker.lab_variance(found.signal, max(found.value, shown.reading))
            deviation = math.sqrt(variance + one.channel.variance(shown.reading))
            if accuses(found.value, shown, deviation, one.judge.mended_at):
                one.judge.raise_doubt("lab", shown.since, shown.reading, found.value)
            elif one.judge.doubt and clears(found.value, shown, deviation, one.judge.doubt):
                self.vouch_for(one.channel.name)

    def _settle(self, one: _Watched, seen: Observation, screen: Screen) -> None:
        """Settle what control gets for this sensor: its reading, the last good one, or the estimate."""
        if one.sample and (corrected := self._expected(one, screen)) is not None:
            one.judge.follow_correction(
                seen.time, float(corrected.sum()) / len(corrected) - one.sample.expected
            )
            one.expected = corrected
        if not one.channel.drives:
            self._leave_out_if_suspect(one, seen, screen)
        name = one.channel.name
        self.estimated.discard(name)
        is_missing = math.isnan(screen.used[one.row, 0])
        if self.tracker and is_missing and (estimate := self.tracker.sure_estimate(one.row)) is not None:
            screen.used[one.row] = estimate
            screen.held[one.row] = 1  # held, so nothing learns from it
            self.estimated.add(name)

    def _leave_out_if_suspect(self, one: _Watched, seen: Observation, screen: Screen) -> None:
        judge = one.judge
        drifts = self.tracker.drifts(one.row) if self.tracker and not one.channel.drives else False
        if screen.quality.item(one.row, 0) >= Quality.FUNCTION_CHECK:
            return
        if judge.doubt and judge.is_left_out:
            self._note_setback(one, judge.doubt.since)
            self._leave_out(one, seen, screen, Quality.DOUBTED)
            return
        one.was_out = False
        if judge.is_holding or drifts:
            self._leave_out(one, seen, screen, Quality.SPIKE if judge.is_holding else Quality.DRIFT)
        else:
            one.channel.last_good = seen.time, float(screen.used[one.row, 0])

    def _note_setback(self, one: _Watched, since: float) -> None:
        if not one.was_out:
            one.was_out = True
            self.setbacks.append(Setback(one.channel.name, since))
            self._undo.undo(one.channel.name, since)
            if self.tracker and one.channel.assimilates and since < one.channel.last_taught + 1e-8:
                moved = one.judge.corrected_since(since)
                self.tracker.undo(one.channel, since, moved)
                one.judge.follow_correction(one.channel.last_taught, -moved)
                one.expected = None

    def _leave_out(self, one: _Watched, seen: Observation, screen: Screen, quality: Quality) -> None:
        since, value = one.channel.last_good
        waits = quality is Quality.SPIKE and not one.judge.is_returning
        is_fresh = (
            seen.time - since <= one.channel.sensor.block.hold + 1e-8 and quality is not Quality.DOUBTED
        )
        holds = (waits or is_fresh) and not np.isnan(value)
        screen.quality[one.row] = quality
        screen.held[one.row] = holds
        screen.used[one.row] = value if holds else math.nan
