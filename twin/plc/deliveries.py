"""Writes on their way. A gateway answers at once, and shows a value only when its device does."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from connectors.opcua import Sample, Written

LAGS_KEPT = 8  # for each tag
SLACK = 2.0  # seconds
INSTANT = 1e-3  # seconds from a write to its first read-back


@dataclass(eq=False)
class WriteDelivery:
    """One write, from its sending until it is known what became of it. Times are on the monotonic clock."""

    key: str
    result: Written  # so far
    sent_at: float
    missed_at: float  # when the tag was last seen without the value
    is_open: bool = False
    was_overtaken: bool = False  # a later value showed first, so it no longer matters

    @property
    def has_shown(self) -> bool:
        return not self.is_open and self.result.outcome == "confirmed"

    @property
    def waited(self) -> float:
        """For how long it is known not to have shown. A pause of the twin's own does not add to it."""
        return self.missed_at - self.sent_at


class Deliveries:
    """The writes of one connection that have not shown yet, and how late that server lately was.

    Each poll reads their tags too, so nothing ever waits for one.
    """

    def __init__(self, shows: Callable[[str, float, Sample], bool]) -> None:
        """`shows` tells whether a tag's sample is a number that was written, in the tag's own precision."""
        self._shows = shows
        self._open: dict[str, list[WriteDelivery]] = defaultdict(list)
        self._held: dict[str, float | None] = {}
        self._lags: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=LAGS_KEPT))

    def awaited_tags(self) -> list[str]:
        return [key for key, waiting in self._open.items() if waiting]

    @property
    def lag(self) -> float:
        """The longest that a recent write was seen to take, in seconds."""
        return max((max(lags, default=0.0) for lags in self._lags.values()), default=0.0)

    def is_late(self, key: str) -> bool:
        """Whether writes to this tag do not show at once."""
        return bool(self._open[key]) or any(self._lags[key])

    def add(self, key: str, result: Written, sent_at: float) -> WriteDelivery:
        delivery = WriteDelivery(key, result, sent_at, sent_at + INSTANT)
        waiting = self._open[key]
        if result.outcome == "refused":
            return delivery
        if not waiting:
            self._held[key] = result.read_back
        if result.outcome == "confirmed" and not waiting:
            self._lags[key].append(0.0)
            return delivery
        if result.outcome == "confirmed":  # the tag may hold the same number from before
            delivery.result = replace(result, outcome="unknown", detail="an earlier value is still under way")
        delivery.is_open = True
        waiting.append(delivery)
        return delivery

    def see(self, samples: Mapping[str, Sample], looked_at: float) -> None:
        """`samples` has each of the awaited tags."""
        for key in self.awaited_tags():
            waiting = self._open[key]
            sample = samples[key]
            has_changed = sample.value != self._held[key]
            self._held[key] = sample.value
            # A value that the tag held all along counts only once those before it should have come and gone.
            long_enough = 2 * self.lag + SLACK
            for delivery in list(waiting):
                is_due = delivery is waiting[0] or has_changed or delivery.waited > long_enough
                if is_due and self._shows(key, delivery.result.value, sample):
                    self._confirm(delivery, sample)
                    has_changed = False
            for delivery in waiting:
                delivery.missed_at = looked_at

    def give_up(self, after: float) -> None:
        """Close those that have not shown for so many seconds. Their first outcome stands."""
        for waiting in self._open.values():
            while waiting and waiting[0].waited > after:
                delivery = waiting.pop(0)
                self._close(delivery, f"{delivery.result.detail}; it did not show within {after:.3g} s")

    def abandon(self) -> None:
        """Call when the connection ends."""
        for waiting in self._open.values():
            while waiting:
                self._close_unknown(waiting.pop(0), "the connection ended before it showed")

    def _confirm(self, delivery: WriteDelivery, sample: Sample) -> None:
        waiting = self._open[delivery.key]
        while (earlier := waiting.pop(0)) is not delivery:
            earlier.was_overtaken = True
            self._close_unknown(earlier, "a later value showed first")
        delivery.result = replace(delivery.result, outcome="confirmed", read_back=sample.value)
        self._close(delivery, "it showed late")
        self._lags[delivery.key].append(delivery.waited)

    def _close_unknown(self, delivery: WriteDelivery, detail: str) -> None:
        delivery.result = replace(delivery.result, outcome="unknown")
        self._close(delivery, detail)

    def _close(self, delivery: WriteDelivery, detail: str) -> None:
        delivery.result = replace(delivery.result, detail=detail)
        delivery.is_open = False
