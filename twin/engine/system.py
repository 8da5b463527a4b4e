"""The equations that the engine is given."""

from dataclasses import dataclass

import casadi as ca
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class System:
    """dx/dt = rhs(x, p) with outputs y(x, p). Time, in days, is one of the states.

    `atol` has one entry for each state; `inf` leaves that state out of error control.
    """

    x: ca.SX
    p: ca.SX
    rhs: ca.SX
    y: ca.SX
    rtol: float
    atol: np.ndarray

    def __post_init__(self) -> None:
        states = self.x.numel()
        if states == 0:
            raise ValueError("a system needs at least one state")
        if self.rhs.numel() != states:
            raise ValueError(f"rhs has {self.rhs.numel()} rows for {states} states")
        if np.shape(self.atol) != (states,):
            raise ValueError(f"atol has shape {np.shape(self.atol)} for {states} states")
        if not (0 < self.rtol < 1 and np.all(np.greater(self.atol, 0))):
            raise ValueError("rtol must lie between 0 and 1, and every atol above 0")

    def function(self, *results: ca.SX) -> ca.Function:
        """The function (x, p) -> results, each as a dense column."""
        columns = [ca.densify(ca.vec(ca.SX(result))) for result in results]
        return ca.Function("system", [self.x, self.p], columns)

    def jacobian(self) -> ca.SX:
        # In reverse mode the branch of an if_else that is not taken leaks 0 * inf into the result.
        return ca.jacobian(ca.densify(self.rhs), self.x, {"allow_reverse": False})
