"""Whether a sensor in doubt has agreed with the model for long enough to be used again."""

from collections import deque
from dataclasses import dataclass

FEWEST = 6  # samples
WHOLE_DAY = 1.0  # days; over so long, the errors of an unsure model mostly cancel


@dataclass(frozen=True)
class _Miss:
    """How far one sample lay off the model."""

    time: float
    off: float
    is_alive: bool


class Agreement:
    """The samples of one episode of doubt, against a model that does without them.

    A model that is sure of itself must agree with every sample for `span`. An unsure one agrees with almost
    anything for a while, so there it is the mean of a whole day that counts.
    """

    def __init__(self, span: float) -> None:
        self._span = span
        self._misses = deque[_Miss]()
        self._agreeing: list[float] = []  # the times of the last samples that agreed

    def forget(self) -> None:
        self._misses.clear()
        self._agreeing = []

    def see(self, time: float, off: float, within: float, *, is_alive: bool, is_sure: bool) -> bool:
        """A reading that could come from a dead sensor agrees with nothing."""
        if abs(off) > within:
            self._agreeing = []
        elif is_alive and is_sure:
            self._agreeing.append(time)
        if len(self._agreeing) >= FEWEST and time - self._agreeing[0] >= self._span:
            return True
        misses = self._misses
        misses.append(_Miss(time, off, is_alive))
        if len(misses) <= FEWEST or time - misses[0].time < max(WHOLE_DAY, self._span):
            return False
        misses.popleft()
        is_mostly_alive = 2 * sum(miss.is_alive for miss in misses) > len(misses)
        return is_mostly_alive and abs(sum(miss.off for miss in misses)) <= within * len(misses)
