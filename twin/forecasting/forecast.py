"""A forecast from the twin's present, beside "carry on as now" on the same members and the same noise."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from twin.control.planning import REQUIRED
from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.files.schema import expressions
from twin.files.units import Unit, reporting_unit
from twin.forecasting.arm import Arm, ArmResult
from twin.forecasting.changes import ChangeChecker, CheckedChange, lies_believed, ranges_left
from twin.forecasting.correction.corrected_arms import CorrectedArms
from twin.forecasting.correction.learned import LearnedCorrection
from twin.forecasting.limits import find_limits
from twin.forecasting.request import WhatIf
from twin.plant.lint import AT_MEDIAN, unused_futures
from twin.plant.schema.file import PlantFile
from twin.runs.closed_loop import signal_names
from twin.runs.results.captions import Captions
from twin.runs.results.highlights import highlights
from twin.runs.results.result import LEVELS, ensemble_mean, finite, quantiles
from twin.runs.snapshot import Snapshot
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

Answer = dict[str, Any]  # as docs/forecasts.md describes it
TimeFormatter = Callable[[float], str]  # days from the present → the plant's time
DIGITS = 5  # of the bands, which make up most of an answer


class ForecastMaker:
    """Makes forecasts and answers what-ifs for one plant, from one thread at a time."""

    def __init__(self, compiled: CompiledPlant, solver: Solver) -> None:
        self._compiled = compiled
        self._solver = solver
        self._limits = find_limits(compiled)
        self._checker = ChangeChecker(compiled)
        self._units = {name: reporting_unit(compiled.unit(name)) for name in signal_names(compiled)}
        self._kpi_units = {name: kpi.unit for name, kpi in compiled.plant.file.kpis.items()}
        watched = (limit.signal for limit in self._limits.values() if limit.signal in self._units)
        self._highlights = dict.fromkeys(watched, "signal") | highlights(compiled)

    def answer(
        self,
        snapshot: Snapshot,
        question: WhatIf,
        clock: TimeFormatter,
        check: Callable[[], None] = lambda: None,
        *,
        compares: bool = True,
        correction: LearnedCorrection | None = None,
    ) -> Answer:
        """`check` is called on each tick, and may raise to end the work."""
        changes = self._checker.check(question.in_order())

        def run(changes: list[CheckedChange]) -> ArmResult:
            return Arm(snapshot, question, self._solver).run(changes, self._limits, check)

        with np.errstate(all="ignore"):  # a member that fails is counted, and needs no warning
            result = run(changes)
            baseline = run([]) if changes and compares else result
            corrected = CorrectedArms(snapshot, correction, baseline)
            notes = _notes(snapshot, changes, result, baseline) + self._correction_notes(corrected.sensors)
            shown = self._show(corrected.of(result, self._limits), question, clock)
            answer = self._heading(result, clock) | shown | {"notes": notes, "corrected": corrected.sensors}
            if compares:
                answer["baseline"] = (
                    self._show(corrected.of(baseline, self._limits), question, clock) if changes else shown
                )
                answer["difference"] = self._difference(result, baseline)
                answer["captions"] = self._captions()
        return answer

    def _correction_notes(self, sensors: list[str]) -> list[str]:
        labels = ", ".join(self._compiled.describe(name).label for name in sensors)
        note = (
            f"Corrected by the errors of earlier forecasts: {labels}. KPIs are the model's own, and a limit "
            "has the greater of the two risks."
        )
        return [note] if sensors else []

    def _captions(self) -> Answer:
        """For a client that has no plant file, as `twin forecast` has none."""
        plant = self._compiled.plant
        captions = Captions(self._compiled)
        phases = [name for reactor in plant.sbrs.values() for name in reactor.block.phases]
        phases += [limit.during for limit in self._limits.values() if limit.during]
        return {
            "plant": plant.label,
            "signals": {name: asdict(captions.signal(name)) for name in self._highlights},
            "kpis": {name: asdict(captions.kpi(name)) for name in self._kpi_units},
            "limits": {name: label_of(name, block) for name, block in plant.file.forecast.limits.items()},
            "phases": {name: captions.phase(name) for name in phases},
        }

    def _heading(self, result: ArmResult, clock: TimeFormatter) -> Answer:
        return {
            "plant": self._compiled.plant.name,
            "time": clock(0),
            "members": len(result.failed),
            "times": [clock(time) for time in result.times],
            "after_s": [round(time * 86400) for time in result.times],
            "units": {name: unit.text for name, unit in self._units.items()},
            "kpi_units": {name: unit.text for name, unit in self._kpi_units.items()},
            "highlights": self._highlights,
        }

    def _show(self, result: ArmResult, question: WhatIf, clock: TimeFormatter) -> Answer:
        final, mean = (_outward(rows, self._units.values()) for rows in (result.final, result.mean))
        kpis = _outward(result.kpis, self._kpi_units.values())
        bands = _listed(_outward(result.bands.T.copy(), self._units.values()))
        return {
            "final": finite(self._units, ensemble_mean(final)),
            "mean": finite(self._units, ensemble_mean(mean)),
            "kpis": finite(self._kpi_units, ensemble_mean(kpis)),
            "quantiles": _levels(self._units, final),
            "kpi_quantiles": _levels(self._kpi_units, kpis),
            "limits": {
                name: limit.describe(result.breaches[name][~result.failed], clock)
                for name, limit in self._limits.items()
            },
            "failed": int(result.failed.sum()),
            "bands": {
                name: dict(zip(("mean", *LEVELS), rows, strict=True))
                for name, rows in zip(self._units, bands, strict=True)
                if question.signals is None or name in question.signals
            },
        }

    def _difference(self, result: ArmResult, baseline: ArmResult) -> Answer:
        """Member by member, so that what the two arms are both unsure of cancels."""
        units = self._kpi_units
        gaps = _outward(result.kpis, units.values()) - _outward(baseline.kpis, units.values())
        means = finite(units, ensemble_mean(gaps))
        return {name: {"mean": means[name], **levels} for name, levels in _levels(units, gaps).items()}


def _outward(rows: Floats, units: Iterable[Unit]) -> Floats:
    return np.array([unit.outward(row) for unit, row in zip(units, rows, strict=True)]).reshape(rows.shape)


def _levels(names: Iterable[str], rows: Floats) -> dict[str, dict[str, float]]:
    columns = zip(names, quantiles(rows).T, strict=True)
    return {name: finite(LEVELS, column) for name, column in columns if np.isfinite(column).all()}


def _listed(values: Floats) -> Any:
    """Nested lists of short numbers, with None for those that are unknown."""
    scale = 10.0 ** np.clip(DIGITS - 1 - np.floor(np.log10(np.abs(values))), 0, 15)
    rounded = (np.rint(values * scale) / scale).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()


def _dated(file: PlantFile) -> int:
    """How many of its parts depend on the clock."""
    return len(file.events) + sum("t" in formula.names for formula in expressions(file))


def _notes(
    snapshot: Snapshot, changes: list[CheckedChange], result: ArmResult, baseline: ArmResult
) -> list[str]:
    """What a reader could otherwise take wrongly."""
    compiled = snapshot.compiled
    label = Captions(compiled).label
    notes = ranges_left(snapshot, changes) + lies_believed(compiled, changes)
    file = compiled.plant.file
    held = compiled.model.held
    asking = (name for name, block in file.actuators.items() if block.request)
    left = [label(name) for name in asking if snapshot.p[held[f"{name}.local"], 0]]
    if left and not any(checked.change.control for checked in changes):
        notes.append(
            f"The twin is not in control of {', '.join(left)}, so its controllers and their parameters "
            'do not act there. Ask with "control" to let them.'
        )
    if file.scheduler:
        heir = (
            "the PLC's own values"
            if snapshot.control[compiled.control.held[REQUIRED], 0]
            else "the ordinary controllers"
        )
        notes.append(f"A forecast makes no plans. After those that are in force or ready, {heir} take over.")
    notes += [f"{label(name)} is held {AT_MEDIAN}" for name in unused_futures(file)]
    if snapshot.broken:
        notes.append(f"Out of order now, and taken to stay so: {', '.join(map(label, snapshot.broken))}.")
    if snapshot.is_settling:
        notes.append("The filter has only just started, so the bands show the effect of sensor noise alone.")
    elif not snapshot.unknowns:
        notes.append("No filter runs, so the bands show the effect of sensor noise alone.")
    for over in ("cycle", "day"):
        rows = [row for row, kpi in enumerate(file.kpis.values()) if kpi.over == over]
        if rows and not result.failed.all() and np.isnan(result.kpis[rows]).all():
            notes.append(
                f"The KPIs of a {over} have no value: no whole {over} ends in this time. Ask for longer."
            )
    later = (checked.compiled.plant.file for checked in changes if checked.compiled is not compiled)
    timed = any(_dated(one) > _dated(file) for one in later)
    if timed or any("stop_at" in checked.values for checked in changes):
        notes.append(f"Times in the plant file count on the twin's clock t, now at {snapshot.time:.3f} d.")
    if changes and np.array_equal(result.mean, baseline.mean, equal_nan=True):
        notes.append("The changes have no effect on any signal in this time.")
    return notes
