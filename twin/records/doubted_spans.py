"""The spans of a replay in which control would not have used a sensor that reported no fault."""

from twin.loop import Loop
from twin.plant.sensors import Quality

_DISBELIEVED = (Quality.DOUBTED, Quality.FROZEN, Quality.DRIFT)


class DoubtedSpans:
    """For each sensor, the first tick of each span and the tick that ends it, in epoch seconds.

    A span begins with the samples that were held back before the doubt was sure. A lone spike is none.
    """

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self.spans: dict[str, list[tuple[float, float]]] = {name: [] for name in loop.compiled.plant.sensors}
        self._held_since: dict[str, float] = {}
        self._open: set[str] = set()

    def see(self, moment: float) -> None:
        """Call after each tick."""
        vetting = self._loop.vetting
        if not vetting:
            return
        for (name, spans), quality in zip(
            self.spans.items(), self._loop.screen.quality[:, 0].tolist(), strict=True
        ):
            is_out = quality in _DISBELIEVED or vetting.judges[name].is_left_out
            if name in self._open:
                spans[-1] = spans[-1][0], moment
            elif is_out:
                spans.append((self._held_since.get(name, moment), moment))
                self._open.add(name)
            if quality == Quality.SPIKE:
                self._held_since.setdefault(name, moment)
                continue
            self._held_since.pop(name, None)
            if not is_out:
                self._open.discard(name)

    def shares(self, length: float) -> dict[str, float]:
        """Of a recording of so many seconds."""
        return {
            name: sum(end - start for start, end in spans) / length if length else 0.0
            for name, spans in self.spans.items()
        }
