"""The alarm list, in the manner of ISA-18.2. Times are epoch seconds on the plant's clock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pydantic import BaseModel

from twin.files.errors import InputError
from twin.files.units import DAY
from twin.live.state import AlarmStage
from twin.plant.schema.console import Priority

LONGEST_SHELVING = 7 * DAY
_RANKS = {"high": 0, "medium": 1, "low": 2}


@dataclass(frozen=True)
class Cause:
    """A reason to raise an alarm."""

    message: str
    advice: str
    priority: Priority = "medium"
    delay: float = 0.0  # for which it must last


class Alarm(BaseModel):
    """An alarm that has been raised, as it is stored over a restart."""

    id: str
    priority: Priority
    message: str
    advice: str
    since: float
    active: bool = True
    acknowledged_by: str | None = None
    shelved_until: float | None = None

    @property
    def state(self) -> AlarmStage:
        if self.shelved_until:
            return "shelved"
        if not self.active:
            return "cleared"
        return "acknowledged" if self.acknowledged_by else "unacknowledged"


class AlarmList:
    """The alarms that stand. Each stays while it is shelved, and until it is cleared and acknowledged."""

    def __init__(self, stored: list[Alarm]) -> None:
        self._alarms = {alarm.id: alarm for alarm in stored}
        self._waiting: dict[str, float] = {}  # causes that have not lasted for their delay yet
        self._unjudged = set(self._alarms)  # shelved on a clock that has not been read since

    def listed(self) -> list[Alarm]:
        """The most urgent first."""
        return sorted(self._alarms.values(), key=_urgency)

    def is_active(self, key: str) -> bool:
        return key in self._alarms and self._alarms[key].active

    def calls_out(self) -> bool:
        return any(
            alarm.state == "unacknowledged" and alarm.priority != "low" for alarm in self._alarms.values()
        )

    def update(
        self, now: float, causes: Mapping[str, Cause | None], known: set[str]
    ) -> Iterator[tuple[str, Alarm]]:
        """Yields each "raised" and "cleared". None means absent; a `known` id left out is left as it is."""
        self._waiting = {key: min(since, now) for key, since in self._waiting.items() if causes.get(key)}
        obsolete = dict.fromkeys(self._alarms.keys() - known)  # the plant file no longer has them
        for key, cause in (obsolete | dict(causes)).items():
            alarm = self._alarms.get(key)
            if cause and alarm and alarm.active:
                yield from self._follow(alarm, cause)
            elif cause and now - self._waiting.setdefault(key, now) >= cause.delay - 1e-3:
                yield from self._raise(key, cause, now, alarm)
            elif alarm and alarm.active and not cause:
                alarm.active = False
                if not alarm.shelved_until:
                    yield "cleared", alarm
        yield from self._unshelve(now)
        self._prune()

    def follow_jump(self, seconds: float) -> None:
        """The clock was set by so much. Delays and shelvings are spans of time, and go on as they were."""
        self._waiting = {key: since + seconds for key, since in self._waiting.items()}
        for key, alarm in self._alarms.items():
            if alarm.shelved_until and key not in self._unjudged:
                alarm.shelved_until += seconds

    def trust_clock(self) -> None:
        """Until this is called, no shelving from an earlier run ends by itself."""
        self._unjudged = set()

    def acknowledge(self, key: str, by: str) -> Alarm:
        alarm = self.find(key)
        alarm.acknowledged_by = by
        self._prune()
        return alarm

    def shelve(self, key: str, now: float, seconds: float) -> Alarm:
        """Zero seconds takes it off the shelf."""
        if not 0 <= seconds <= LONGEST_SHELVING:
            raise InputError(f"An alarm can be shelved for at most {LONGEST_SHELVING / DAY:g} d.")
        alarm = self.find(key)
        if seconds or alarm.shelved_until:
            alarm.shelved_until = now + seconds
            self._unjudged.discard(key)
        return alarm

    def _follow(self, alarm: Alarm, cause: Cause) -> Iterator[tuple[str, Alarm]]:
        """An alarm whose cause has become more urgent calls anew."""
        has_risen = _RANKS[cause.priority] < _RANKS[alarm.priority]
        alarm.message = cause.message
        alarm.advice = cause.advice
        alarm.priority = cause.priority
        if has_risen and not alarm.shelved_until:
            alarm.acknowledged_by = None
            yield "raised", alarm

    def _raise(self, key: str, cause: Cause, now: float, old: Alarm | None) -> Iterator[tuple[str, Alarm]]:
        alarm = Alarm(id=key, priority=cause.priority, message=cause.message, advice=cause.advice, since=now)
        alarm.shelved_until = old.shelved_until if old else None
        self._alarms[key] = alarm
        # One that comes back before anybody has acknowledged it is the same call, and is not made twice.
        if not alarm.shelved_until and not (old and not old.acknowledged_by):
            yield "raised", alarm

    def _unshelve(self, now: float) -> Iterator[tuple[str, Alarm]]:
        for alarm in self._alarms.values():
            if not alarm.shelved_until or alarm.id in self._unjudged:
                continue
            if alarm.shelved_until > now + LONGEST_SHELVING + 1:  # the clock has gone back
                alarm.shelved_until = now + LONGEST_SHELVING
            if alarm.shelved_until <= now:
                alarm.shelved_until = None
                alarm.acknowledged_by = None if alarm.active else "the shelf"
                if alarm.active:
                    yield "raised", alarm

    def find(self, key: str) -> Alarm:
        if key not in self._alarms:
            raise InputError(f'There is no alarm "{key}" on the list.')
        return self._alarms[key]

    def _prune(self) -> None:
        self._alarms = {
            key: alarm
            for key, alarm in self._alarms.items()
            if alarm.state != "cleared" or not alarm.acknowledged_by
        }


def _urgency(alarm: Alarm) -> tuple[bool, int, float]:
    """Unacknowledged alarms sort first, then those of higher priority, then the newer."""
    return alarm.state != "unacknowledged", _RANKS[alarm.priority], -alarm.since
