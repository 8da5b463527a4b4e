"""The handshake: to be written to, the PLC's heartbeat and clock must move, and control must be armed."""

import math
from dataclasses import dataclass, field

from twin.plc.frame import PlcFrame
from twin.plc.tags import HEARTBEAT, TWIN_HEARTBEAT

QUICKEST = 0.005  # seconds between polls
SLOWEST = 1.0
MAX_TRIPS = 5  # in an hour
RIVAL_MEMORY = 30.0  # seconds


class PlcHeartbeat:
    """Watches the PLC's heartbeat and clock over one connection, and paces the polls.

    Times are seconds on the monotonic clock.
    """

    def __init__(self, tick: float, our_beat: float = 0.0) -> None:
        """`our_beat` is the last one that we sent, over an earlier connection."""
        self._tick = tick  # seconds of plant time
        self._our_beat = our_beat
        self._began = math.inf
        self._foreign = [-math.inf, -math.inf]  # when somebody else last moved our heartbeat
        self.known = False  # whether the PLC has been watched for long enough to act
        self._last: PlcFrame | None = None
        self._moved = -math.inf
        self._clock_moved = -math.inf
        self._since: PlcFrame | None = None  # from which the speed is being measured
        self.speed: float | None = None  # of the plant's clock; 1 on a real plant
        self.beat = False  # the heartbeat changed since the last poll

    def see(self, frame: PlcFrame) -> None:
        last = self._last
        self._last = frame
        # A stopped PLC keeps serving its last values as Good, so only its counter shows that it runs.
        self.beat = bool(last and abs(frame.values[HEARTBEAT] - last.values[HEARTBEAT]) > 0)
        if self.beat:
            self._moved = frame.wall
        if math.isfinite(frame.time) and (not last or frame.time != last.time):
            self._clock_moved = frame.wall
            self._measure_speed(frame)
        if frame.foreign_beat:
            self._foreign = [self._foreign[1], frame.wall]
        self._began = min(self._began, frame.wall)
        # It takes two readings to see a heartbeat move.
        self.known |= frame.wall - self._began > 5 or (not self.fault() and self._has_listened(frame))

    def _has_listened(self, frame: PlcFrame) -> bool:
        """A heartbeat that is not ours may be that of a twin which still runs.

        Our signature is no proof, since another twin's count passes through every remainder.
        """
        if frame.values.get(TWIN_HEARTBEAT, 0) in (0, self._our_beat) or self.has_rival():
            return True
        quiet = frame.wall - max(self._began, self._foreign[1])
        return quiet > (max(4 * self.interval, 1.5) if self.speed else 2.5)

    def has_rival(self) -> bool:
        """One stray change is none: it can be our own late write from before a restart."""
        return bool(self._last and self._last.wall - self._foreign[0] < RIVAL_MEMORY)

    def _measure_speed(self, frame: PlcFrame) -> None:
        since = self._since or frame
        if frame.wall - since.wall > 0.5 and frame.time > since.time + 0.1:
            self.speed = (frame.time - since.time) / (frame.wall - since.wall)
        if not self._since or frame.wall - since.wall > 0.5:
            self._since = frame

    @property
    def interval(self) -> float:
        """To the next poll: several to a tick, however fast an emulated plant runs."""
        return min(max(self._tick / self.speed / 6, QUICKEST), SLOWEST) if self.speed else 0.02

    def is_fresh(self, now: float) -> bool:
        """Whether the last reading may still be acted on: for 5 s, or a fifth of a tick."""
        return bool(self._last and now - self._last.wall < max(5, self._tick / (self.speed or math.inf) / 5))

    def fault(self) -> str | None:
        if not self._last or self._last.wall - self._moved > max(5 * self.interval, 2):
            return "the PLC's heartbeat stands still"
        if math.isnan(self._last.time):
            return "the PLC's clock cannot be read"
        if self._last.wall - self._clock_moved > max(10 * self.interval, 5):
            return "the PLC's clock stands still"
        return None


@dataclass
class Arming:
    """Whether control is armed, and the interruptions that count against it.

    After a short interruption control resumes; after a long one or many, an operator must re-arm it.
    Times are epoch seconds on the wall clock, so that they outlast a restart.
    """

    last_beat: float | None = None  # None unless we were in control
    trips: list[float] = field(default_factory=list)
    lost: str | None = None  # why control is disarmed

    def review(self, now: float, trip_after: float, resume_within: float) -> None:
        """Call when all else would let the twin write."""
        if self.last_beat is None or self.lost:
            return
        gap = now - self.last_beat
        if gap <= min(trip_after, resume_within):
            return
        self.last_beat = None
        self.trips = [*(trip for trip in self.trips if now - trip < 3600), now]
        if gap > resume_within:
            self.lost = f"control was interrupted for {gap / 60:.3g} min"
        elif len(self.trips) >= MAX_TRIPS:
            self.lost = f"control was interrupted {len(self.trips)} times in an hour"

    def copy(self) -> "Arming":
        return Arming(self.last_beat, list(self.trips), self.lost)

    def rearm(self) -> None:
        self.last_beat = None
        self.trips = []
        self.lost = None
