"""What one tick is told of a plant, be it simulated or real."""

from dataclasses import dataclass

from twin.engine.system import Floats


@dataclass(frozen=True)
class Observation:
    """The readings and the PLC's reports at one tick.

    Arrays have a row for each sensor or each of `plc_names`, and a column for each member.

    Values are in g, m³ and d, times in days from time zero, and NaN stands for "not known".
    """

    time: float
    readings: Floats  # as the instruments give them
    states: Floats  # what each instrument says of itself, as a Quality
    issued: Floats  # one time for each sensor: when its reading came out
    plc: Floats
    ideal: bool = False  # the readings are exact, so no range or detection limit applies
    recorded: bool = False  # then a stale reading is only a missing row, and no outage
