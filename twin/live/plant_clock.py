"""The plant's clock as the service follows it: its jumps, and its time while it cannot be read."""

import time
from dataclasses import dataclass

from twin.files.units import DAY
from twin.plc.handshake import Arming
from twin.tracking.follower import LONGEST_GAP

SMALLEST_JUMP = 30.0  # seconds; the model takes less in its stride
SMALLEST_MACHINE_JUMP = 2.0  # seconds; less is too short to count as an interruption of control
WATCH_FOR = 2.0  # seconds, before a PLC's clock is taken to keep real time
UNEVEN = 20  # times its mean pace, at which an emulated plant may run for a while


def steady_time() -> float:
    """Seconds on a clock that nobody sets. Where the system has one, it counts a suspension too."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if hasattr(time, "CLOCK_BOOTTIME") else time.monotonic()


@dataclass(frozen=True)
class ClockReading:
    """A time of the plant's, which was read between two steady ones."""

    time: float
    asked: float
    answered: float


class PlantClock:
    """Tells time that has passed from a clock that was set, by comparing it with the steady clock.

    It is the PLC's clock tag, or else this machine's. Until it has been read, `guess` stands in.
    """

    def __init__(self, guess: float, *, is_the_machines: bool) -> None:
        self.is_the_machines = is_the_machines
        self.is_read = False
        started = steady_time()
        self._last = ClockReading(guess, started, started)
        self.passed = 0.0  # seconds of plant time that were seen to pass
        self._watched = 0.0  # the real seconds which that took

    @property
    def last_read(self) -> float:
        return self._last.time

    def carried_on(self) -> float:
        """The time now, if the clock has kept real time since it was last seen to move."""
        return self._last.time + steady_time() - self._last.answered

    def see(self, now: float, asked: float) -> float:
        """By how many seconds the clock has jumped, or else 0. `asked` is a steady time before the read."""
        last = self._last
        self._last = ClockReading(now, asked, steady_time())
        if not self.is_read:
            self.is_read = True
            return 0.0
        moved = now - last.time
        real = self._last.answered - last.answered
        if self._is_jump(moved, longest=self._last.answered - last.asked):
            return moved - real
        self.passed += max(moved, 0)
        self._watched += real
        return 0.0

    def tell_of(self, jump: float) -> str:
        whose = "This machine's" if self.is_the_machines else "The PLC's"
        size = f"{abs(jump) / DAY:.3g} d" if abs(jump) >= 2 * DAY else f"{abs(jump) / 3600:.3g} h"
        return (
            f"{whose} clock was set {'forward' if jump > 0 else 'back'} by {size}. The model, daily limits "
            "and shelved alarms go by the time that has really passed."
        )

    def _is_jump(self, moved: float, longest: float) -> bool:
        """An emulated plant has no even pace, so of its steps only the wildest is a jump."""
        pace = self.passed / self._watched if self._watched >= WATCH_FOR else None
        if self.is_the_machines or (pace and 0.5 < pace < 1.5):
            return not -SMALLEST_JUMP < moved < longest + SMALLEST_JUMP
        return bool(pace and moved > max(LONGEST_GAP * DAY, UNEVEN * pace * max(longest, 1)))


class MachineClock:
    """Keeps the arming's times true when this machine's clock is set."""

    def __init__(self) -> None:
        self._checked = steady_time()
        self._lead = time.time() - self._checked

    def correct(self, arming: Arming) -> None:
        """Call before the arming is reviewed or stored."""
        now = time.time()
        checked = steady_time()
        jump = now - checked - self._lead
        since = checked - self._checked
        self._checked = checked
        self._lead += jump
        if abs(jump) < SMALLEST_MACHINE_JUMP:
            return
        arming.trips = [trip + jump for trip in arming.trips]
        # A heartbeat since the last look may bear the new time already.
        if arming.last_beat is not None and not 0 <= now - arming.last_beat <= since + SMALLEST_MACHINE_JUMP:
            arming.last_beat += jump
