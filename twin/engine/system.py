"""The equations that the engine is given."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from twin.engine.slopes import linearised

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class System:
    """The equations dx/dt = rhs(x, p), with outputs y(x, p). Time, in days, is one of the states."""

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

    @cached_property
    def digest(self) -> str:
        """Tells these equations and outputs from any others."""
        return hashlib.sha256(self.function(self.rhs, self.y).serialize().encode()).hexdigest()

    def function(self, *results: ca.SX) -> ca.Function:
        """The function (x, p) -> results, each as a dense column."""
        columns = [ca.densify(ca.vec(ca.SX(result))) for result in results]
        return ca.Function("system", [self.x, self.p], columns)

    def linearised(self) -> ca.Function:
        """The function (x, p) -> rhs and its sparse Jacobian."""
        return ca.Function(
            "linearised", [self.x, self.p], linearised(self.function(self.rhs), self.x, self.p)
        )

    def jacobian(self) -> ca.SX:
        return self.linearised()(self.x, self.p)[1]
