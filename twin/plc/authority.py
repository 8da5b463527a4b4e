"""The rules for which actuators the twin may write to now, and if none, why not."""

import time

from twin.files.units import DAY
from twin.plant.connections import watchdog
from twin.plant.loading import Plant
from twin.plant.schema.control import Mode
from twin.plc.frame import PlcFrame
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.tags import ALARM, PERMIT, TWIN_HEARTBEAT, TagBinding, tag_key
from twin.plc.trial import TrialTurn, trial_schedule_of

SHORTEST_TRIP = 5.0  # seconds without our heartbeat; less is not counted as an interruption


class Authority:
    """Decides from the mode, the PLC's permits, the handshake and a trial what may be written.

    After `review`, `obstacle` says why nothing may be, or is None.
    """

    def __init__(self, plant: Plant, mode: Mode, arming: Arming) -> None:
        self.mode = mode
        self.arming = arming
        self.plant = plant
        self._watchdog = watchdog(plant) * DAY
        self.tick_s = plant.file.tick * DAY
        self.watchdog_s = max(self._watchdog, SHORTEST_TRIP)  # real seconds, as of the last review
        self._permit_was_off = False
        self._trial_schedule = trial_schedule_of(plant)
        self.turn: TrialTurn | None = None  # of a trial
        self.obstacle: str | None = self._disarmed() or "not connected yet"
        if mode != "control":
            arming.last_beat = None

    def loops(self) -> list[str]:
        """The actuators that the operator has put in `control`."""
        blocks = self.plant.file.actuators if self.mode == "control" else {}
        return [name for name, block in blocks.items() if block.request and block.mode == "control"]

    def writable(self, tags: dict[str, TagBinding]) -> list[str]:
        """The keys of the tags for which the link is opened to write."""
        if self.mode != "control":
            return []
        loops = self.loops()
        requests = [key for key, tag in tags.items() if tag.written and tag.owner in loops]
        doubts = [key for key, tag in tags.items() if tag.part == "doubt"]
        alarm = [ALARM] if ALARM in tags else []
        return [*requests, *doubts, *alarm, TWIN_HEARTBEAT]

    def review(self, frame: PlcFrame, plc_heartbeat: PlcHeartbeat) -> list[str]:
        """The actuators that may be written on the strength of this frame."""
        trial = self._trial_schedule
        self.watchdog_s = max(self._watchdog / (plc_heartbeat.speed or 1), SHORTEST_TRIP)
        self.turn = trial.turn(frame.time) if trial and self.mode == "control" else None
        resting = trial.resting(self.turn) if trial else []
        self.obstacle = self._obstacle(frame, plc_heartbeat)
        if self.obstacle:
            return []
        return [name for name in self.loops() if name not in resting and _has_own_permit(frame, name)]

    def _disarmed(self) -> str | None:
        if self.mode != "control" or not self.arming.lost:
            return None
        return f"{self.arming.lost}; re-arm control, or switch the permit off and on"

    def _obstacle(self, frame: PlcFrame, plc_heartbeat: PlcHeartbeat) -> str | None:
        if self.mode != "control":
            return f"the mode is {self.mode}"
        if fault := plc_heartbeat.fault():
            return fault
        if frame.values[PERMIT] == 0:
            self._permit_was_off = True
            self.arming.last_beat = None
        if not frame.is_on(PERMIT):
            return "the PLC's permit is off"
        if self._permit_was_off:  # giving the permit anew is the operator's way to re-arm from the PLC
            self._permit_was_off = False
            self.arming.rearm()
        if plc_heartbeat.has_rival():
            self.arming.lost = "another twin writes to this PLC"
        self.arming.review(time.time(), self.watchdog_s, self.plant.file.opcua.resume_within * DAY)
        if self.arming.lost:
            return self._disarmed()
        if self._trial_schedule and self._trial_schedule.is_silent(self.turn):
            self.arming.last_beat = None  # a planned rest is no interruption
            return "it is the recipe's turn in the trial"
        return None


def _has_own_permit(frame: PlcFrame, actuator: str) -> bool:
    """An actuator with no permit tag needs only the plant's permit."""
    key = tag_key(actuator, "permit")
    return key not in frame.values or frame.is_on(key)
