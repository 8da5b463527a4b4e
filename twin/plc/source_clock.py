"""The clock by which the PLC stamps its values. It is often minutes or an hour off, and sometimes years."""

import math
from collections.abc import Mapping
from dataclasses import replace

from connectors.opcua import Sample
from twin.files.units import DAY, format_span
from twin.plc.tags import CLOCK, HEARTBEAT

JITTER = 2.0  # seconds; the heartbeat may be a second old, and its reading takes time too
NOTABLE = 30.0  # seconds


class SourceClock:
    """Puts source times on the axis of the ticks. It outlasts connections.

    The PLC's heartbeat changes all the time, so its stamp shows how far that clock is off.
    """

    def __init__(self) -> None:
        self.skew: float | None = None  # seconds by which the stamps are ahead; None until it was seen
        self._last: Mapping[str, Sample] = {}
        self._moved: dict[str, tuple[float, float]] = {}  # by tag: its last stamp, and where that was put

    def forget_reading(self) -> None:
        """Call on connecting: what changed meanwhile may have changed long ago."""
        self._last = {}

    def align(self, samples: Mapping[str, Sample], now: float) -> dict[str, Sample]:
        """`now` is the time of the reading, on the axis of the ticks."""
        stamp = self._newest_change(samples)
        self._last = samples
        if stamp is not None and math.isfinite(now):
            if self.skew is None:
                self._moved.clear()
                self.skew = 0.0
            if abs(stamp - now - self.skew) > JITTER:
                self.skew = stamp - now if abs(stamp - now) > JITTER else 0.0
        return {key: self._aligned(key, sample) for key, sample in samples.items()}

    def _newest_change(self, samples: Mapping[str, Sample]) -> float | None:
        """The stamp of what has changed since the last poll: the heartbeat, or any tag if that has none."""
        keys = [HEARTBEAT] if samples[HEARTBEAT].source_time else samples.keys() - {CLOCK}
        stamps = [
            stamp
            for key in keys
            if key in self._last and samples[key].value != self._last[key].value
            if (stamp := samples[key].source_time) and stamp != self._last[key].source_time
        ]
        return max(stamps, default=None)

    def _aligned(self, key: str, sample: Sample) -> Sample:
        """A stamp is moved once, or an old reading would seem new whenever the skew changes."""
        if (stamp := sample.source_time) is None:
            return sample
        if key not in self._moved or self._moved[key][0] != stamp:
            self._moved[key] = stamp, stamp - (self.skew or 0)
        moved = self._moved[key][1]
        return sample if moved == stamp else replace(sample, source_time=moved)


def skew_remarks(stamps_ahead: float | None, clock_ahead: float | None) -> list[str]:
    """What to tell people. `clock_ahead` is that of the clock tag over this machine, if there is one."""
    remarks = []
    if clock_ahead and abs(clock_ahead) > NOTABLE:
        remarks.append(
            f"The PLC's clock is {_off(clock_ahead)} this machine's. Ticks and history follow the PLC's."
        )
    if stamps_ahead and abs(stamps_ahead) > NOTABLE:
        axis = "this machine's" if clock_ahead is None else "its clock tag"
        remarks.append(
            f"The PLC's clock, by which it stamps its readings, is {_off(stamps_ahead)} {axis}. "
            "The twin takes that skew out of their times."
        )
    return remarks


def _off(seconds: float) -> str:
    span = format_span(abs(seconds) / DAY)
    return f"{span} ahead of" if seconds > 0 else f"{span} behind"
