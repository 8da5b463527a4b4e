"""Collects a run's means and samples, and makes its result."""

import numpy as np

from twin.engine.system import Floats
from twin.studies.highlights import highlights
from twin.studies.results import Result, ensemble_mean, finite
from twin.studies.rig import Rig


class Recorder:
    """Means are trapezoids over the run's stops, and leave out the times at which a signal has no value."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._total = np.zeros((len(rig.names), rig.world.process.members))
        self._weight, self._missing = 0.0, np.zeros_like(self._total)
        self._times: list[float] = []
        self._samples: list[Floats] = []

    def add(self, signals: Floats, weight: float) -> None:
        self._weight += weight
        share = signals * weight
        if np.isnan(share.sum()):
            gaps = np.isnan(share)
            share[gaps] = 0
            self._missing += gaps * weight
        self._total += share

    def sample(self, time: float, signals: Floats) -> None:
        self._times.append(time)
        self._samples.append(ensemble_mean(signals))

    def result(self) -> Result:
        rig, kpis = self._rig, self._rig.blueprint.plant.file.kpis
        units = [rig.unit(name) for name in rig.names]
        scale, offset = np.array([[unit.scale, unit.offset] for unit in units]).T
        final = rig.signals()
        weight = self._weight - self._missing
        mean = np.where(
            weight > 1e-12, self._total / np.maximum(weight, 1e-12), np.nan if self._weight else final
        )
        values = ensemble_mean(rig.world.process.outputs["kpis"])
        return Result(
            finite(rig.names, (ensemble_mean(final) - offset) / scale),
            finite(rig.names, (ensemble_mean(mean) - offset) / scale),
            finite(kpis, (kpi.unit.outward(value) for kpi, value in zip(kpis.values(), values, strict=True))),
            {name: unit.text for name, unit in zip(rig.names, units, strict=True)},
            {name: kpi.unit.text for name, kpi in kpis.items()},
            np.array(self._times),
            (np.array(self._samples).reshape(-1, len(units)) - offset) / scale,
            highlights(rig.blueprint),
        )
