"""Advances many members of one system."""

import logging
from functools import cached_property
from typing import Literal

import numpy as np

from twin.engine import cpu
from twin.engine.compiler import kernels_for
from twin.engine.cvodes import Cvodes
from twin.engine.ensemble import FIRST_STEP, allocate
from twin.engine.interpreted import Interpreted
from twin.engine.native import NativeSolver
from twin.engine.system import System

MAX_COMPILED_STATES = 2_000
MAX_STATES = 20_000

log = logging.getLogger(__name__)


class Stepper:
    """Advances the members of one system in time.

    Holds the states `x`, parameters `p` and outputs `y`, each of shape (rows, members).

    Write `x` and `p` in place; no array is ever rebound, so views of their rows stay valid. `step` is each
    member's step size. A member that no solver could advance is marked in `failed`, holds NaN and is skipped
    until the mark is cleared. `fallbacks` counts the intervals that CVODES had to finish.
    """

    def __init__(
        self,
        system: System,
        members: int = 1,
        solver: Literal["rodas", "cvodes"] = "rodas",
        threads: int | None = None,
    ) -> None:
        check(system, members, solver, threads)
        self._system = system
        ensemble = allocate(system, members)
        self.x = ensemble.x
        self.p = ensemble.p
        self.y = ensemble.y
        self.step = ensemble.step
        self.failed = ensemble.failed
        self._left = ensemble.left
        self.fallbacks = 0
        self._runner: NativeSolver | Interpreted
        if solver == "rodas" and is_compilable(system):
            self._runner = NativeSolver(system, ensemble, threads or cpu.cores())
        else:
            self._runner = Interpreted(system, ensemble)

    def advance(self, span: float | np.ndarray) -> None:
        """Move on by `span` days, one for all or one for each member, and bring `y` up to date."""
        self._left[...] = span
        if self._runner.advance():
            for member in np.flatnonzero(self._left):
                self._finish(int(member))
            self._runner.observe()

    def observe(self) -> None:
        """Bring `y` up to date after a change of `x` or `p`."""
        self._runner.observe()

    def _finish(self, member: int) -> None:
        x = self.x[:, member]
        left = self._left[member]
        self.step[member] = FIRST_STEP
        x[:] = self._cvodes.advance(x, self.p[:, member], left) if np.isfinite(left) else np.nan
        if not np.isfinite(x).all():
            x[:] = np.nan
            self.failed[member] = True
        elif isinstance(self._runner, NativeSolver):
            self.fallbacks += 1

    @cached_property
    def _cvodes(self) -> Cvodes:
        return Cvodes(self._system)


def compile_for_one_and_many(system: System) -> None:
    """Sooner than when each is first needed, because the two kernels have half of their making in common."""
    if system.x.numel() <= MAX_COMPILED_STATES:
        kernels_for(system, [cpu.lanes(1), cpu.lanes(2)])


def check(system: System, members: int, solver: str, threads: int | None) -> None:
    if (states := system.x.numel()) > MAX_STATES:
        raise ValueError(
            f"{states:,} states are more than the limit of {MAX_STATES:,}; use fewer cells or layers"
        )
    if members < 1:
        raise ValueError(f"members must be 1 or more, not {members}")
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be 1 or more, not {threads}")
    if solver not in ("rodas", "cvodes"):
        raise ValueError(f'there is no solver "{solver}"; choose "rodas" or "cvodes"')


def is_compilable(system: System) -> bool:
    if (states := system.x.numel()) > MAX_COMPILED_STATES:
        log.warning(
            "%d states are too many to compile (%d at most); using CVODES", states, MAX_COMPILED_STATES
        )
    return bool(states <= MAX_COMPILED_STATES)
