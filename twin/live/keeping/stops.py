"""A production stop: when it is, how dosing pauses around it, and how it is called off."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from controllers.laws import OutputSource
from twin.control.reading import behind
from twin.files.units import DAY
from twin.following.live_model import LiveModel
from twin.forecasting.changes import STOP_AT
from twin.live.dry_decision import DryDecision
from twin.live.state import StopState
from twin.plc.tags import tag_key

STOP_DAYS = "stop_days"
STOP_PARAMETERS = (STOP_AT, STOP_DAYS)
FARTHEST = 3650  # days from now to a stop or a sample
NEVER = 1e6  # days
MINUTE = 1 / 1440


@dataclass(frozen=True)
class Pause:
    """The actuators that rest around a stop, from and until so many days after its start."""

    actuators: tuple[str, ...]
    begins: float
    ends: float


class Stops:
    """The stop that a twin's parameters describe. It belongs to the thread that ticks.

    A plant file words its pause as it likes, so the pause is found by trying the controllers on other times.
    """

    def __init__(self, live_model: LiveModel, dry_decision: DryDecision) -> None:
        self._live_model = live_model
        self._plant = live_model.plant
        self._dry_decision = dry_decision
        self.are_taken = set(STOP_PARAMETERS) <= self._plant.parameters.keys()
        self._pause: Pause | None = None
        self._pause_for: object = None

    def call_off(self) -> None:
        """A stop of no length would keep its pause, so the stop is put out of reach."""
        live_model = self._live_model
        for name in STOP_PARAMETERS:
            live_model.reset_parameter(name)
        if self.state():  # the plant file's own
            live_model.set_moments({STOP_AT: live_model.moment(NEVER)})

    def state(self) -> StopState | None:
        """None if there is no stop, or if it and its pause are over."""
        if not self.are_taken:
            return None
        at, lasts = self._live_model.model.values(STOP_PARAMETERS).values()
        if not (abs(at - self._now) <= FARTHEST + 1 and 0 <= lasts < NEVER):
            return None
        pause = self._find_pause(lasts)
        if not (lasts or pause) or self._now >= at + max(lasts, pause.ends if pause else 0):
            return None
        spell = self._live_model.spell_time
        text = f"Production stops for {lasts:.3g} d, from {spell(at)} to {spell(at + lasts)}."
        if pause:
            text += f" {self._in_words(pause, at)}"
        iso = self._live_model.iso_second
        return StopState(
            begins=iso(at),
            until=iso(at + lasts),
            lasts_s=lasts * DAY,
            pause_from=iso(at + pause.begins) if pause else None,
            pause_until=iso(at + pause.ends) if pause else None,
            pauses=pause.actuators if pause else (),
            is_pausing=bool(pause and pause.begins <= self._now - at < pause.ends),
            text=text,
        )

    def outlook(self, by_hand: Collection[str]) -> str:
        """What a stop that has just been announced will do to dosing."""
        if not (state := self.state()):
            return "That is over already."
        if not self._pause:
            return "No controller pauses for it."
        text = self._in_words(self._pause, float(self._live_model.model[STOP_AT][0]))
        text += " That pause begins now." * state.is_pausing
        if manual := [name for name in state.pauses if name in by_hand]:
            text += f" What is set by hand does not pause: {self._labels(manual)}."
        return text

    def _in_words(self, pause: Pause, at: float) -> str:
        begins, ends = (self._live_model.spell_time(at + edge) for edge in (pause.begins, pause.ends))
        return f"In control, the twin pauses {self._labels(pause.actuators)} from {begins} to {ends}."

    def _labels(self, actuators: Iterable[str]) -> str:
        return ", ".join(self._live_model.compiled.describe(name).label for name in actuators)

    @property
    def _now(self) -> float:
        return float(self._live_model.model["clock.t"][0])

    def _find_pause(self, lasts: float) -> Pause | None:
        """It is looked for anew when a parameter is set, and when the first readings have come."""
        parameters = self._live_model.parameters | {STOP_AT: 0}
        circumstances = (parameters, self._live_model.loop.last_time is None)
        if circumstances != self._pause_for:
            self._pause_for = circumstances
            self._pause = self._search(lasts)
        return self._pause

    def _search(self, lasts: float) -> Pause | None:
        anyway = self._resting(-NEVER)

        def paused(after: float) -> set[tuple[str, str]]:
            return self._resting(after) - anyway

        for inside in (lasts / 2, -MINUTE, lasts + MINUTE):
            if found := paused(inside):
                names = {actuator for actuator, _ in found}
                begins, ends = (_edge(lambda at: bool(paused(at)), inside, side) for side in (-1, 1))
                return Pause(
                    tuple(name for name in self._plant.file.actuators if name in names), begins, ends
                )
        return None

    def _resting(self, after: float) -> set[tuple[str, str]]:
        """So many days after a stop's start: each actuator that rests, with its controller or tag."""
        outlook = self._dry_decision.outlook({STOP_AT: self._now - after})
        off = {name for name, source in outlook.sources.items() if source == OutputSource.OFF}
        resting = set()
        for name, block in self._plant.file.actuators.items():
            resting |= {(name, controller) for controller in off & behind(self._plant, block.request)}
            keys = (tag_key(name, part) for part in ("request", "amount"))
            resting |= {(name, key) for key in keys if outlook.wanted.get(key) == 0}
        return resting


def _edge(holds: Callable[[float], bool], inside: float, side: int) -> float:
    """Where the span around `inside` ends on one side, to the second."""
    step = 1.0
    while step < FARTHEST and holds(inside + side * step):
        inside += side * step
        step *= 2
    while step * DAY > 0.2:
        step /= 2
        inside += side * step * holds(inside + side * step)
    return round(inside * DAY) / DAY
