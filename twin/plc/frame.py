"""One reading of a PLC's tags, whether it comes over the link or from a recording."""

import math
from dataclasses import dataclass

from connectors.opcua import Sample

BELOW = "Below"  # the code of a recording's cell such as "<0.05"
ABOVE = "Above"
NO_ROW = "NoRow"  # a recording has nothing recent of this tag


@dataclass(frozen=True)
class PlcFrame:
    """One reading of all the PLC's tags. `values` are in g, m³ and d, and NaN where a tag is not Good."""

    time: float  # on the plant's clock, in epoch seconds; NaN if that cannot be read
    wall: float  # on the monotonic clock
    values: dict[str, float]
    samples: dict[str, Sample]
    recorded: bool = False  # then a source time is the time of measuring, and not of the last change
    foreign_beat: bool = False  # our heartbeat tag has changed, and not by us
    # Set points that stand at our request, while a later one is under way.
    trailing: frozenset[str] = frozenset()

    def is_on(self, name: str) -> bool:
        """Unreadable means off."""
        return math.isfinite(self.values[name]) and self.values[name] != 0
