"""The learned correction laid over both arms of a what-if alike, so that their difference is the model's."""

from dataclasses import replace

import numpy as np

from twin.engine.system import Floats
from twin.forecasting.arm import ArmResult
from twin.forecasting.correction.learned import LearnedCorrection
from twin.runs.closed_loop import signal_names
from twin.runs.snapshot import Snapshot


class CorrectedArms:
    """Shifts each corrected sensor, and the signal that it measures, by what the baseline lacks."""

    def __init__(self, snapshot: Snapshot, correction: LearnedCorrection | None, baseline: ArmResult) -> None:
        plant = snapshot.compiled.plant
        self._names = signal_names(snapshot.compiled)
        self.sensors: list[str] = []
        self._shifts: dict[str, tuple[Floats, float]] = {}  # by signal: at the bands' times, and its floor
        for name in correction.weights if correction else ():
            assert correction
            sensor = plant.sensors[name]
            measured = sensor.block.measures.name
            signal = measured if measured and measured in self._names else name
            if name in snapshot.broken or signal in self._shifts:
                continue
            shift = correction.shift(name, baseline.times, baseline.bands[:, 0, self._names.index(signal)])
            self._shifts |= dict.fromkeys((name, signal), (shift, sensor.floor))
            self.sensors.append(name)

    def of(self, arm: ArmResult) -> ArmResult:
        """A limit takes the corrected forecast's risk only where that is the greater."""
        bands = arm.bands.copy()
        final = arm.final.copy()
        mean = arm.mean.copy()
        for signal, (shift, floor) in self._shifts.items():
            row = self._names.index(signal)
            bands[:, :, row] = _shifted(bands[:, :, row], shift[:, None], floor)
            final[row] = _shifted(final[row], shift[-1], floor)
            moved = np.interp(arm.stops, arm.times, bands[:, 0, row] - arm.bands[:, 0, row])
            mean[row] = _shifted(mean[row], np.nansum(moved * arm.weights) / arm.weights.sum(), floor)
        breaches = dict(arm.breaches)
        for name, watch in arm.watches.items():
            if watch.limit.signal in self._shifts:
                shift, floor = self._shifts[watch.limit.signal]
                values = _shifted(watch.values, np.interp(arm.stops, arm.times, shift)[:, None], floor)
                corrected = watch.first_breaches(values)
                if np.isfinite(corrected).sum() > np.isfinite(breaches[name]).sum():
                    breaches[name] = corrected
        return replace(arm, bands=bands, final=final, mean=mean, breaches=breaches)


def _shifted(values: Floats, by: float | Floats, floor: float) -> Floats:
    return np.maximum(values + by, np.minimum(values, floor))
