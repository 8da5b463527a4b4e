"""What stands in for the compiled kernel when CVODES does all the stepping."""

import numpy as np

from twin.engine.columns import on_columns
from twin.engine.ensemble import MemberArrays
from twin.engine.system import System


class Interpreted:
    """A stand-in for the compiled kernel, which works out outputs with CasADi's interpreter."""

    def __init__(self, system: System, ensemble: MemberArrays) -> None:
        self._outputs = system.function(system.y)
        self._ensemble = ensemble

    def advance(self) -> int:
        """Takes no steps, and marks the members as the kernel marks those it could not finish."""
        ensemble = self._ensemble
        np.maximum(ensemble.left, 0, out=ensemble.left)
        ensemble.left[~np.isfinite(ensemble.x).all(axis=0)] = np.nan
        ensemble.left[ensemble.failed] = 0
        return True

    def observe(self) -> None:
        ensemble = self._ensemble
        if ensemble.y.size:
            ensemble.y[:] = on_columns(self._outputs, ensemble.x, ensemble.p)[0]
            ensemble.y[:, ensemble.failed] = np.nan
