"""A copy of the demo's plant that the PLC runs alone, which shows what the twin changes."""

import math
from collections.abc import Callable
from typing import Any

from twin.files.times import iso
from twin.files.units import DAY
from twin.following.state import shown
from twin.forecasting.totals import adding_kpis
from twin.plant.kpis import ended_row
from twin.world.model_state import Solver
from twin.world.simulated_plant import SimulatedPlant


class RecipeCopy:
    """Starts from the plant as it stands, and gets its load and its drills but no request.

    `tell` gets the totals of both, each time that a cycle has ended or, with no SBR, an hour. In the middle
    of a cycle, a dose that merely comes later would look like a saving.
    """

    def __init__(
        self,
        plant: SimulatedPlant,
        origin: float,
        seed: int,
        solver: Solver,
        tell: Callable[[dict[str, Any]], None],
    ) -> None:
        self._plant = plant
        self._file = plant.compiled.plant.file
        self._origin = origin
        self._tell = tell
        self._copy = SimulatedPlant(plant.compiled, seed=seed, solver=solver, tolerant=True)
        self._copy.time = plant.time
        self._copy.state.restore(plant.state.values(plant.state.layout.kinds) | {"role.twin_alive": 0})
        self._since = self._now()
        self._at_start = self._sums(plant)
        self._told = self._period()

    def follow(self) -> None:
        """Call at each tick of the plant."""
        copy = self._copy
        for drill in copy.compiled.drills:
            copy.state[drill] = self._plant.state[drill]
        copy.state.settle()
        copy.advance(self._plant.time - copy.time)
        copy.read()
        if self._period() != self._told and self._at_start:
            self._told = self._period()
            self._tell({"since": self._since, "until": self._now(), "totals": self._totals()})

    def _now(self) -> str:
        return iso(round(self._origin + self._plant.time * DAY), self._file.timezone)

    def _period(self) -> float:
        if sbr := self._plant.compiled.plant.sbr:
            return float(self._plant.state[f"{sbr.name}.cycle"][0])
        return math.floor(self._plant.time * 24 + 1e-6)

    def _sums(self, plant: SimulatedPlant) -> dict[str, float]:
        so_far = dict(zip(self._file.kpis, plant.state.outputs["kpis_so_far"][:, 0].tolist(), strict=True))
        return {
            name: float(plant.state[ended_row(name)][0]) + so_far[name]
            for name in adding_kpis(plant.compiled.plant)
        }

    def _totals(self) -> dict[str, dict[str, Any]]:
        runs = {"twin": self._sums(self._plant), "recipe": self._sums(self._copy)}
        totals = {}
        for name, start in self._at_start.items():
            unit = self._file.kpis[name].unit
            totals[name] = {run: shown(sums[name] - start, unit) for run, sums in runs.items()} | {
                "unit": unit.text
            }
        return totals
