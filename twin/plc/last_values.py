"""Until when the PLC goes on following the twin's last values, once the twin writes no more."""

import math

from twin.files.times import iso
from twin.files.units import DAY
from twin.plant.connections import watchdog
from twin.plc.authority import Authority
from twin.plc.frame import PlcFrame
from twin.plc.tags import PERMIT


class LastValues:
    """They hold until the PLC's watchdog misses our heartbeat, or its permit goes."""

    def __init__(self) -> None:
        self._beat: float | None = None
        self._until = -math.inf  # on the plant's clock

    def see(self, frame: PlcFrame, authority: Authority) -> None:
        """Call after each poll."""
        beat = authority.arming.last_beat
        if frame.values[PERMIT] == 0:
            self._until = -math.inf
        elif beat is not None and beat != self._beat and not authority.obstacle and math.isfinite(frame.time):
            self._until = frame.time + watchdog(authority.plant) * DAY
        self._beat = beat

    def follow_jump(self, seconds: float) -> None:
        self._until += seconds

    def held_until(self, now: float, zone: str) -> str | None:
        """None if they hold no more."""
        return iso(round(self._until), zone) if now < self._until else None

    def tell(self, now: float, zone: str) -> str:
        """Empty if they hold no more."""
        if not (until := self.held_until(now, zone)):
            return ""
        return (
            f"The twin writes nothing more. The PLC keeps its last values until the watchdog runs out, "
            f"at about {until}, and then returns to its own. To end them sooner, switch the permit off."
        )
