"""A trial's schedule of turns. It follows from the clock and the plant file, so no restart shifts it."""

import hashlib
import math
from dataclasses import dataclass

from twin.files.errors import InputError, suggest
from twin.files.times import parse_time
from twin.files.units import DAY
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose
from twin.plant.schema.report import TrialBlock

RECIPE = "recipe"
TWIN = "twin"
_MONDAY = "2001-01-01"  # blocks are counted from here, unless the trial has a start


@dataclass(frozen=True)
class TrialTurn:
    """One block of a trial. Times are epoch seconds on the plant's clock, and spans are seconds."""

    arm: str
    pair: float  # when its pair of blocks began
    start: float
    length: float
    wash_in: float


class TrialSchedule:
    """Says whose turn it is. Each pair of blocks has one of each arm, in an order drawn from the seed."""

    def __init__(self, plant: Plant, trial: TrialBlock) -> None:
        self._trial = trial
        try:
            self._start = parse_time(trial.start or _MONDAY, plant.file.timezone, "start")
        except InputError as error:
            raise trial.error("start", str(error).removeprefix("start: ")) from None
        blocks = plant.file.actuators
        able = [name for name, block in blocks.items() if block.request and block.mode == "control"]
        self.loops = trial.actuators or able
        if not self.loops:
            raise trial.error((), "the twin controls no actuator of this plant, so there is nothing to try.")
        for name in sorted(set(self.loops) - set(able)):
            raise trial.error("actuators", f'the twin controls no actuator "{name}".{suggest(name, able)}')
        # A dose is asked for cycle by cycle, but the PLC keeps a setpoint for as long as our heartbeat moves.
        self._needs_silence = any(not isinstance(blocks[name], Dose) for name in self.loops)
        if self._needs_silence and (others := [name for name in able if name not in self.loops]):
            raise trial.error(
                "actuators",
                "the PLC takes a setpoint back only when the twin's heartbeat stops, and then it takes "
                f"every loop. Add {', '.join(others)} to the trial, or hold them at mode: advise.",
            )

    def turn(self, now: float) -> TrialTurn | None:
        """None before the trial and after it."""
        trial = self._trial
        length = round(trial.block * DAY)
        if not math.isfinite(now):
            return None
        pair, second = divmod(math.floor((now + 0.01 - self._start) / length), 2)
        if not 0 <= pair < (trial.pairs or math.inf):
            return None
        coin = hashlib.sha256(f"{trial.seed} {pair}".encode()).digest()[0] % 2
        began = self._start + 2 * pair * length
        arm = (RECIPE, TWIN)[coin ^ second]
        return TrialTurn(arm, began, began + second * length, length, round(trial.wash_in * DAY))

    def resting(self, turn: TrialTurn | None) -> list[str]:
        """The loops that are left to the PLC."""
        return self.loops if turn and turn.arm == RECIPE else []

    def is_silent(self, turn: TrialTurn | None) -> bool:
        """Whether the twin's heartbeat must stand still."""
        return self._needs_silence and bool(self.resting(turn))


def trial_schedule_of(plant: Plant) -> TrialSchedule | None:
    return TrialSchedule(plant, plant.file.trial) if plant.file.trial else None
