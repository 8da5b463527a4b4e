"""A forecast from the twin's present, beside "carry on as now" on the same members and the same noise."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.files.units import DAY, Unit, reporting_unit
from twin.forecasting.arm import Arm, ArmResult
from twin.forecasting.changes import ChangeChecker, CheckedChange
from twin.forecasting.correction.corrected_arms import CorrectedArms
from twin.forecasting.correction.learned import LearnedCorrection
from twin.forecasting.limits import find_limits
from twin.forecasting.notes import notes_on
from twin.forecasting.request import WhatIf
from twin.forecasting.summary import answer_in_words, change_in_words
from twin.forecasting.totals import adding_kpis
from twin.runs.closed_loop import signal_names
from twin.runs.results.captions import Captions
from twin.runs.results.declared_signals import Interest, declared_signals
from twin.runs.results.highlights import highlights
from twin.runs.results.result import LEVELS, ensemble_mean, finite, quantiles
from twin.runs.snapshot import Snapshot
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

Answer = dict[str, Any]  # as docs/reference/http.md describes it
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
        self._total_units = {name: self._kpi_units[name] for name in adding_kpis(compiled.plant)}
        self._adding_rows = [list(self._kpi_units).index(name) for name in self._total_units]
        watched = (limit.signal for limit in self._limits.values() if limit.signal in self._units)
        self._highlights = dict.fromkeys(watched, "signal") | highlights(compiled)
        # A limit is drawn on the signal that it names, even if that is a sensor.
        judged = dict.fromkeys((limit.signal for limit in self._limits.values()), Interest.JUDGED)
        self._declared = declared_signals(compiled, as_read=False) | judged

    def answer(
        self,
        snapshot: Snapshot,
        question: WhatIf,
        clock: TimeFormatter,
        check: Callable[[], None] = lambda: None,
        *,
        compares: bool = True,
        correction: LearnedCorrection | None = None,
        moment: float = 0.0,
    ) -> Answer:
        """`check` is called on each tick, and may raise to end the work. `moment` is in epoch seconds."""
        changes = self._checker.check(question.in_order(moment, self._compiled.plant.file), snapshot.time)

        def run(changes: list[CheckedChange]) -> ArmResult:
            return Arm(snapshot, question, self._solver).run(changes, self._limits, check)

        with np.errstate(all="ignore"):  # a member that fails is counted, and needs no warning
            result = run(changes)
            baseline = run([]) if changes and compares else result
            corrected = CorrectedArms(snapshot, correction, baseline)
            notes = notes_on(snapshot, changes, result, baseline) + self._correction_notes(corrected.sensors)
            shown = self._show(corrected.of(result), question, clock)
            answer = self._heading(result, clock) | shown | {"notes": notes, "corrected": corrected.sensors}
            if compares:
                answer["baseline"] = self._show(corrected.of(baseline), question, clock) if changes else shown
                answer["difference"] = _difference(self._kpi_units, result.kpis, baseline.kpis)
                totals = (arm.totals[self._adding_rows] for arm in (result, baseline))
                answer["total_difference"] = _difference(self._total_units, *totals)
                answer["captions"] = self._captions(answer["bands"])
                as_asked = sorted(changes, key=lambda checked: checked.change.place)
                answer["changes"] = [_told(checked, snapshot, clock) for checked in as_asked]
                answer["summary"] = answer_in_words(answer, Captions(self._compiled))
                notes[:0] = self._lopsided(answer)
        return answer

    def _lopsided(self, answer: Answer) -> list[str]:
        gaps = (*answer["difference"].items(), *answer["total_difference"].items())
        names = [
            name
            for name, gap in gaps
            if abs(gap["mean"] - np.clip(gap["mean"], gap["p05"], gap["p95"])) > 1e-3 * abs(gap["mean"])
        ]
        labels = ", ".join(Captions(self._compiled).kpi(name).label for name in dict.fromkeys(names))
        note = (
            f"{labels}: the mean difference lies outside its 90 % range, because a few model runs differ far "
            "more than the rest. The range is what is likely, and the mean counts the rare outcome too."
        )
        return [note] if names else []

    def _correction_notes(self, sensors: list[str]) -> list[str]:
        labels = ", ".join(self._compiled.describe(name).label for name in sensors)
        note = (
            f"Corrected by the errors of earlier forecasts: {labels}. KPIs are the model's own, and a limit "
            "has the greater of the two risks."
        )
        return [note] if sensors else []

    def _captions(self, drawn: Iterable[str]) -> Answer:
        """For a client that has no plant file, as `twin forecast` has none."""
        plant = self._compiled.plant
        captions = Captions(self._compiled)
        phases = [name for reactor in plant.sbrs.values() for name in reactor.block.phases]
        phases += [limit.during for limit in self._limits.values() if limit.during]
        return {
            "plant": plant.label,
            "signals": {name: asdict(captions.signal(name)) for name in (*self._highlights, *drawn)},
            "kpis": {name: asdict(captions.kpi(name)) for name in self._kpi_units},
            "periods": {name: kpi.over for name, kpi in plant.file.kpis.items()},
            "limits": {name: label_of(name, block) for name, block in plant.file.forecast.limits.items()},
            "phases": {name: captions.phase(name) for name in phases},
            "interest": {
                name: why.name.lower() for name, why in self._declared.items() if name in self._units
            },
        }

    def _heading(self, result: ArmResult, clock: TimeFormatter) -> Answer:
        return {
            "plant": self._compiled.plant.name,
            "time": clock(0),
            "members": len(result.failed),
            "times": [clock(time) for time in result.times],
            "after_s": [round(time * DAY) for time in result.times],
            "units": {name: unit.text for name, unit in self._units.items()},
            "kpi_units": {name: unit.text for name, unit in self._kpi_units.items()},
            "highlights": self._highlights,
        }

    def _show(self, result: ArmResult, question: WhatIf, clock: TimeFormatter) -> Answer:
        final, mean = (_outward(rows, self._units.values()) for rows in (result.final, result.mean))
        kpis = _outward(result.kpis, self._kpi_units.values())
        totals = _outward(result.totals[self._adding_rows], self._total_units.values())
        bands = _listed(_outward(result.bands.T.copy(), self._units.values()))
        return {
            "final": finite(self._units, ensemble_mean(final)),
            "mean": finite(self._units, ensemble_mean(mean)),
            "kpis": finite(self._kpi_units, ensemble_mean(kpis)),
            "totals": finite(self._total_units, ensemble_mean(totals)),
            "total_quantiles": _levels(self._total_units, totals),
            "quantiles": _levels(self._units, final),
            "kpi_quantiles": _levels(self._kpi_units, kpis),
            "limits": {
                name: watch.limit.describe(
                    result.breaches[name][~result.failed],
                    clock,
                    is_tested=bool(np.isfinite(watch.values).any()),
                )
                for name, watch in result.watches.items()
            },
            "failed": int(result.failed.sum()),
            "bands": {
                name: dict(zip(("mean", *LEVELS), rows, strict=True))
                for name, rows in zip(self._units, bands, strict=True)
                if question.signals is None or name in question.signals
            },
        }


def _difference(units: dict[str, Unit], changed: Floats, baseline: Floats) -> Answer:
    """Member by member, so that what the two arms are both unsure of cancels."""
    gaps = _outward(changed, units.values()) - _outward(baseline, units.values())
    means = finite(units, ensemble_mean(gaps))
    return {name: {"mean": means[name], **levels} for name, levels in _levels(units, gaps).items()}


def _told(checked: CheckedChange, snapshot: Snapshot, clock: TimeFormatter) -> Answer:
    change = checked.change
    until = clock(change.at + change.lasts) if change.lasts else None
    return {"text": change_in_words(checked, snapshot), "from": clock(change.at), "until": until}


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
