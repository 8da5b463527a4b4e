"""The state of a model for many members, which advance from switch to switch."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from twin.engine import Stepper
from twin.engine.columns import on_columns
from twin.engine.system import Floats
from twin.files.errors import RunError
from twin.world.layout import EPSILON, ArrayLayout

Solver = Literal["rodas", "cvodes"]
Mask = NDArray[np.bool_]  # an entry for each member
MAX_JUMPS = 1000  # at one instant
MAX_PASSES = 10  # of initial values that depend on each other


class RowGroup:
    """Some rows of a model's state, to be read or written together."""

    def __init__(self, state: "ModelState", names: Sequence[str]) -> None:
        self._count = len(names)
        self._members = state.members
        self._parts = []
        for array, index in ((state.x, state.layout.states), (state.p, state.layout.held)):
            own = [place for place, name in enumerate(names) if name in index]
            if own:
                self._parts.append((array, _indexer([index[names[place]] for place in own]), _indexer(own)))
        # Rows that lie side by side, as most do, are written in one move.
        views = (array[rows] for array, rows, _ in self._parts if isinstance(rows, slice))
        self._whole = next((view for view in views if len(view) == len(names)), None)

    def get(self) -> Floats:
        values = np.empty((self._count, self._members))
        for array, rows, places in self._parts:
            values[places] = array[rows]
        return values

    def put(self, values: Floats) -> None:
        if self._whole is not None:
            self._whole[...] = values
            return
        for array, rows, places in self._parts:
            array[rows] = values[places]


def _indexer(indexes: list[int]) -> slice | np.ndarray:
    run = range(indexes[0], indexes[0] + len(indexes))
    return slice(run.start, run.stop) if indexes == list(run) else np.array(indexes)


class ModelState:
    """The rows of a model for some members, which advance together in time.

    `state[name]` is a row, one number to a member. After writing one, call `settle`.

    If `tolerant`, an error that concerns some members is kept in `failures`, and the others go on.
    """

    def __init__(
        self, layout: ArrayLayout, members: int = 1, solver: Solver = "rodas", *, tolerant: bool = False
    ) -> None:
        self.layout = layout
        self.members = members
        self.tolerant = tolerant
        self.failures: dict[int, Exception] = {}
        self.stepper = stepper = Stepper(layout.system, members, solver)
        self.x, self.p = stepper.x, stepper.p
        self.outputs: dict[str, Floats] = {name: stepper.y[rows] for name, rows in layout.groups.items()}
        self._wait = self.outputs["wait"][0]
        self._tracked = RowGroup(self, layout.tracked)
        self._jumped = RowGroup(self, layout.jumped)

    def __contains__(self, name: str) -> bool:
        return name in self.layout.states or name in self.layout.held

    def __getitem__(self, name: str) -> Floats:
        states = self.layout.states
        row: Floats = self.x[states[name]] if name in states else self.p[self.layout.held[name]]
        return row

    def __setitem__(self, name: str, value: float | Floats) -> None:
        self[name][:] = value

    def begin(self) -> None:
        """Set every row to its initial value, and refuse values that make no plant."""
        for _ in range(MAX_PASSES):
            x, p = on_columns(self.layout.start, self.x, self.p)
            if np.array_equal(x, self.x, equal_nan=True) and np.array_equal(p, self.p, equal_nan=True):
                break
            self.x[:] = x
            self.p[:] = p
        for holds, problem in zip(
            on_columns(self.layout.check, self.x, self.p)[0], self.layout.problems, strict=True
        ):
            if not holds.all():
                self.fail(holds == 0, problem)
        self.settle()

    def fail(self, members: Mask, error: Exception) -> None:
        """Give these members up. Each keeps its first error."""
        if not self.tolerant:
            raise error
        self.failures |= dict.fromkeys(np.flatnonzero(members & ~self.stepper.failed).tolist(), error)
        self.stepper.failed |= members
        self.x[:, members] = np.nan
        self.stepper.observe()

    def reset(self, names: Iterable[str]) -> None:
        """Return these rows to their initial values, as worked out from the present ones."""
        x, p = on_columns(self.layout.start, self.x, self.p)
        for name in names:
            self[name] = (
                x[self.layout.states[name]] if name in self.layout.states else p[self.layout.held[name]]
            )
        self.settle()

    def advance(self, span: float) -> None:
        left: float | Floats = span
        if self._soonest() < span - EPSILON:
            left = np.full(self.members, span)
            while (early := self._wait < left - EPSILON).any():
                step = np.where(early, self._wait, left)
                self.stepper.advance(step)
                self._switch()
                left = left - step
        self.stepper.advance(left)
        self._switch()

    def settle(self) -> None:
        """Bring the outputs up to date, and apply the switches that are due."""
        self.stepper.observe()
        self._switch()

    def values(self, rows: Iterable[str]) -> dict[str, float]:
        """These rows of the first member."""
        states = self.layout.states
        held = self.layout.held
        x = self.x[:, 0].tolist()
        p = self.p[:, 0].tolist()
        return {name: x[states[name]] if name in states else p[held[name]] for name in rows}

    def restore(self, rows: Mapping[str, float]) -> None:
        """Set the rows that this process has, for all members. One that failed is mended if it is whole."""
        for name, value in rows.items():
            if name in self:
                self[name] = value
        self.stepper.failed[:] = ~np.isfinite(self.x).all(axis=0)
        self.failures.clear()
        self.settle()

    def _soonest(self) -> float:
        return self._wait.item() if self.members == 1 else float(np.fmin.reduce(self._wait))

    def _switch(self) -> None:
        for _ in range(MAX_JUMPS):
            self._tracked.put(self.outputs["tracked"])
            if not self._soonest() <= EPSILON:
                return
            self._jumped.put(self.outputs["jumped"])
            self.stepper.observe()
        problem = "the plant's switches chase each other without end; look for a duration of zero."
        self.fail(self._wait <= EPSILON, RunError(problem))
