"""How the rate of each unknown depends on the others, with the controllers in the loop.

The plant's part is exact. A controller's memory is taken to move evenly over a tick, and its slopes come from
differences of the real tick, so that every law and every rule of the guard counts with no code of its own.
"""

import casadi as ca
import numpy as np

from twin.engine.columns import on_columns
from twin.engine.slopes import guarded_rates
from twin.engine.system import Floats
from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.convergence import SMALL
from twin.runs.steady_state.unknowns import SteadyUnknowns

NUDGE = 1e-6  # of an unknown's size
READ_BY_CONTROL = ("true", "plc", "inputs")  # groups of the model's outputs


class ClosedLoopJacobian:
    """Adds up the slopes at several moments, and gives their mean for one member at a time."""

    def __init__(self, closed_loop: ClosedLoop, unknowns: SteadyUnknowns) -> None:
        self._closed_loop = closed_loop
        self._unknowns = unknowns
        layout = closed_loop.state.layout
        system = layout.system
        rows = [layout.states[name] for name in unknowns.names]
        self._rates = system.function(system.rhs[rows])
        exact = guarded_rates(system.function(system.rhs), system.x, system.p)[rows]
        slopes = ca.jacobian(exact, system.x[rows], {"allow_reverse": False})
        self._places = tuple(map(np.array, slopes.sparsity().get_triplet()))
        self._slopes = system.function(slopes.nz[:])
        read = ca.vertcat(*(system.y[layout.groups[group], 0] for group in READ_BY_CONTROL))
        is_read = ca.which_depends(read, system.x[rows], 1, False) if read.numel() else []
        amounts = range(unknowns.amounts.start, unknowns.amounts.stop)
        self._felt = [*np.flatnonzero(np.tile(is_read, len(unknowns.models))).tolist(), *amounts]
        self.forget()

    def forget(self) -> None:
        self._count = 0
        self._of_models: Floats | float = 0.0  # by model, entry and member
        self._of_control: Floats | float = 0.0  # by unknown, felt unknown and member

    def sample(self, *, with_control: bool) -> None:
        """Call when a tick is due."""
        self._count += 1
        self._closed_loop.catch_up()
        own = [on_columns(self._slopes, model.x, model.p)[0] for model in self._unknowns.models]
        self._of_models += _finite(np.array(own))
        if with_control and self._closed_loop.acts:
            self._of_control += _finite(self._through_control())

    def mean(self, member: int) -> Floats:
        size = self._unknowns.amounts.stop
        matrix = np.zeros((size, size))
        rows, columns = self._places
        for place, entries in enumerate(np.asarray(self._of_models)):
            first = place * len(self._unknowns.names)
            matrix[first + rows, first + columns] = entries[:, member]
        if isinstance(self._of_control, np.ndarray):
            matrix[:, self._felt] += self._of_control[..., member]
        return matrix / self._count

    def _through_control(self) -> Floats:
        unknowns = self._unknowns
        level = unknowns.get()
        sizes = np.abs(level)
        sizes[unknowns.plant] += SMALL
        # An amount that is zero has no size of its own.
        largest = np.fmax.reduce(sizes[unknowns.amounts], initial=SMALL**6)
        sizes[unknowns.amounts] = np.maximum(sizes[unknowns.amounts], largest * SMALL**2)
        usual = self._rates_after_a_tick(level)
        columns = []
        for row in self._felt:
            nudged = level.copy()
            nudged[row] += NUDGE * sizes[row]
            columns.append((self._rates_after_a_tick(nudged) - usual) / (NUDGE * sizes[row]))
        return np.stack(columns, axis=1)

    def _rates_after_a_tick(self, level: Floats) -> Floats:
        """What the models' present states would do under the requests that control makes at `level`."""
        closed_loop = self._closed_loop
        unknowns = self._unknowns
        with closed_loop.undone():
            states = [model.x.copy() for model in unknowns.models]
            unknowns.put(level)
            closed_loop.step()
            rates = [
                on_columns(self._rates, x, model.p)[0]
                for x, model in zip(states, unknowns.models, strict=True)
            ]
            moves = (unknowns.get() - level)[unknowns.amounts]
        return np.concatenate([*rates, moves / closed_loop.compiled.plant.file.tick])


def _finite(slopes: Floats) -> Floats:
    """A root has no finite slope at zero, and an amount that is not known has none at all."""
    return np.where(np.isfinite(slopes), slopes, 0)
