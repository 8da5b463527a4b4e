"""Taking back what a sensor's readings have taught, once they are in doubt."""

from collections import deque

from twin.engine.system import Floats
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import ModelState

REACH = 1.1  # days; no doubt looks further back
MOST = 2000  # copies; with a shorter tick, they lie further apart


class PastRows:
    """Copies of an array over the last day."""

    def __init__(self, every: float) -> None:
        self._every = max(every, REACH / MOST)
        self._copies = deque[tuple[float, Floats]](maxlen=round(REACH / self._every) + 1)

    def is_due(self, time: float) -> bool:
        return not self._copies or not 0 <= time - self._copies[-1][0] < 0.99 * self._every

    def keep(self, time: float, rows: Floats) -> None:
        self._copies.append((time, rows.copy()))

    def before(self, time: float) -> Floats | None:
        """The last copy that was made by this time, or else the oldest."""
        earlier = [rows for kept, rows in self._copies if kept <= time + 1e-8]
        return earlier[-1] if earlier else self._copies[0][1] if self._copies else None


class ControlUndo:
    """Returns the integrals, trims and patterns that read a sensor to where they stood."""

    def __init__(self, compiled: CompiledPlant, control: ModelState) -> None:
        self._names = compiled.names
        self._control = control
        self._past = PastRows(compiled.plant.file.tick)

    def remember(self, time: float) -> None:
        """Call before the controllers see the readings of this time."""
        if self._past.is_due(time):
            self._past.keep(time, self._control.p)

    def undo(self, sensor: str, since: float) -> None:
        rows = [self._control.layout.held[row] for row in self._names[f"taught by {sensor}"]]
        if (before := self._past.before(since)) is not None:
            self._control.p[rows] = before[rows]
