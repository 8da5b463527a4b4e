"""Fits a plant's parameters to a recording."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from connectors.recordings import Hints
from twin.calibration.fitted_file import refuse_inputs
from twin.calibration.least_squares import Fit, FitPoint, FitReadings, LeastSquares, Mask
from twin.calibration.parameters import FitBounds, FitParameter, choose_parameters
from twin.calibration.plausibility import NOT_CONVERGED, implausible_state, implausible_values
from twin.calibration.predictors import ExperimentPredictor, Predictor, RecordingPredictor, model_alone
from twin.calibration.readings import MeasuredSeries, pick, stack
from twin.calibration.result import Calibration, FittedSeries, estimate
from twin.calibration.tracking.calibrate import TrackingRequest, calibrate_tracking
from twin.engine.system import Floats
from twin.files.errors import InputError
from twin.files.recordings import RecordingSource, open_recording, source_name
from twin.files.times import SpanLike, days_of
from twin.files.units import DAY
from twin.plant.loading import Plant
from twin.records.series import match_columns, require_actions
from twin.records.source import TimeNotation, open_source
from twin.runs.results.captions import Captions, captions_of
from twin.runs.timeline import Progress
from twin.studies.simulation import loaded
from twin.world.compiled_plant import compile_plant
from twin.world.model_state import Solver

STRETCHES = 4  # of an experiment, whose last part alone would be a mere tail
WITHIN_NOISE = 1.1  # times the error of a constant, up to which a worse model is no reason for doubt
NO_EFFECT = 1e-3  # of the noise, on all readings together, for a change by a factor of e


def calibrate(
    plant: Plant | str | PathLike[str],
    file: RecordingSource,
    fit: str | Sequence[str] = (),
    *,
    tracking: bool = False,
    out: str | PathLike[str] | None = None,
    bounds: FitBounds | None = None,
    use: str | Sequence[str] = (),
    skip: SpanLike | None = None,
    hold_out: float = 0.25,
    hints: Hints | None = None,
    solver: Solver = "rodas",
    progress: Progress | None = None,
    workers: int = 1,
) -> Calibration:
    """Fit a plant's parameters, or the settings of its filter, to a recording or an experiment.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `file`: a CSV or Excel file, a folder, a list of those, or a DataFrame with its times in the index or a
      column. Times are dates, or elapsed time with its unit, as in `time_min`.
    - `fit`: the names of the parameters to fit.
    - `tracking`: choose the filter's settings too. Everything is then fitted by its forecasts, on the earlier
      part of the recording alone.
    - `out`: where to write a copy of the plant file with the fitted values.
    - `bounds`: a parameter's lowest and highest value, in place of its range, as in `{"mu_A": (0.3, 1.2)}`.
      A bare number is in the parameter's unit, and None leaves that end as it is.
    - `use`: the sensors and signals to compare. All sensors in the recording unless given.
    - `skip`: a span at the start that is not compared, such as `"6h"`.
    - `hold_out`: a share of the readings, from 0 to 0.5. The values come from all readings; a second fit
      leaves this share out, and is scored on it.
    - `hints`: a `Hints`, for what the recording does not say of itself, such as the order of its dates.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.
    - `workers`: the number of processes that share the work of `tracking`. A script that asks for several
      needs `if __name__ == "__main__":`.

    ```python
    fitted = twin.calibrate("my-plant.yaml", readings, ["mu_A"], skip="6h")
    fitted.save("fitted.yaml")
    ```
    """
    plant = loaded(plant, 1, 0, solver)
    parameters = choose_parameters(plant, fit, bounds or {}) if fit or bounds or not tracking else []
    if not 0 <= hold_out <= 0.5:
        raise InputError("--hold-out: must be a share from 0 to 0.5.")
    if out:
        refuse_inputs(Path(out), plant, file)
    skipped = days_of("--skip", skip) * DAY if skip else 0.0
    names = [name.strip() for name in use.split(",")] if isinstance(use, str) else use
    if tracking:
        request = TrackingRequest(parameters, names, skipped, hold_out, max(workers, 1), solver)
        recorded = open_source(plant, file, None, hints)
        result = calibrate_tracking(plant, recorded, Path(source_name(file)), request, progress)
    else:
        result = _fit(plant, file, parameters, names, skipped, hold_out, hints, solver, progress)
    if out:
        result.save(out)
    return result


def _fit(
    plant: Plant,
    file: RecordingSource,
    parameters: Sequence[FitParameter],
    use: Sequence[str],
    skipped: float,
    hold_out: float,
    hints: Hints | None,
    solver: Solver,
    progress: Progress | None,
) -> Calibration:
    source = source_name(file)
    predictor, measured, notation = _set_up(plant, file, use, hints, solver)
    readings = stack(measured)
    runs = 0

    def predict(values: dict[str, Floats], *, rough: bool = False) -> Floats:
        nonlocal runs
        runs += 1
        if progress:
            progress(1 - 0.9**runs)  # how many it will take is not known
        return predictor.predict(values, rough=rough)

    search = LeastSquares(predict, parameters, readings, partial(predict, rough=True))
    start = search.at(np.zeros(len(parameters)))
    if predictor.failure:
        raise predictor.failure
    times = np.concatenate([own.times for own in measured])
    used = np.isfinite(start.misfit) & (times >= times.min() + skipped)
    if used.sum() < len(parameters) + 2:
        raise InputError(
            f"{source}: {used.sum()} usable readings are too few to fit {len(parameters)} parameters."
        )
    best = search.fit(used, thorough=not notation.dated)  # a run over months is dear
    felt = np.linalg.norm((best.point.slopes / best.noise[:, None])[used], axis=0) > NO_EFFECT
    if not felt.any():
        fitted = ", ".join(parameter.name for parameter in parameters)
        raise InputError(f"--fit: a change of {fitted} has no effect on the readings of {source}.")
    held = _held_out(times, used, hold_out, dated=notation.dated)
    held &= (used & ~held).sum() > len(parameters)
    without = search.refit(best, used & ~held).point if held.any() else best.point
    judge = _Judge(readings, start, best.point, without, used, held)
    parts = [(own, rows) for own, rows in zip(measured, readings.series, strict=True) if used[rows].any()]
    estimates, undetermined = estimate(plant, parameters, readings, best, used, felt)
    scores = {own.name: judge.score(own, rows) for own, rows in parts}
    comparisons = {own.name: judge.compare(own, rows, notation) for own, rows in parts}
    captions = captions_of(plant)
    poor, slightly_poor = _poor_fits(captions, scores)
    doubts = _implausible(captions, predictor, parameters, best, felt) + poor
    if not best.converged:
        doubts.append(NOT_CONVERGED)
    return Calibration(
        estimates,
        scores,
        doubts + slightly_poor + undetermined.sentences(),
        best.converged,
        comparisons,
        plant,
        Path(source),
        doubts,
        slightly_poor + undetermined.sentences(captions.with_name),
    )


def _set_up(
    plant: Plant, file: RecordingSource, use: Sequence[str], hints: Hints | None, solver: Solver
) -> tuple[Predictor, list[MeasuredSeries], TimeNotation]:
    recording = open_recording(file, hints, plant_zone=plant.file.timezone)
    source = source_name(file)
    notation = TimeNotation.of(recording, plant)
    compiled = compile_plant(model_alone(plant))
    zone = notation.zone or "UTC"
    tags = match_columns(plant, recording, source)
    measured = pick(compiled, recording, tags, use, zone, source)
    if not recording.dated:
        return ExperimentPredictor(compiled, measured, solver, tags), measured, notation
    require_actions(plant, tags, source, recording.columns)
    return RecordingPredictor(compiled, measured, solver, tags, zone), measured, notation


def _held_out(times: Floats, used: Mask, share: float, *, dated: bool) -> Mask:
    """The end of a dated recording, or of each stretch of an experiment. Single readings would flatter."""
    moments = np.unique(times[used])
    place = (np.searchsorted(moments, times) + 0.5) / len(moments)
    held: Mask = used & (place * (1 if dated else STRETCHES) % 1 > 1 - share)
    return held


def _implausible(
    captions: Captions, predictor: Predictor, parameters: Sequence[FitParameter], best: Fit, felt: Mask
) -> list[str]:
    """The plant is run once more, with the values before and after the fit side by side."""
    ended = zip(parameters, best.point.position.tolist(), felt, strict=True)
    positions = {parameter.name: position for parameter, position, has_effect in ended if has_effect}
    found = list(implausible_values(captions.compiled, parameters, positions))
    start, fitted = predictor.survey(
        {own.name: own.value(np.array([0, positions.get(own.name, 0)])) for own in parameters}
    )
    if fitted:
        found += implausible_state(captions.compiled, start or fitted, fitted)
    return found


def _poor_fits(captions: Captions, scores: dict[str, dict[str, float | None]]) -> tuple[list[str], list[str]]:
    """Doubts and cautions. Noise about a level that never moves matches its mean as well as any model can."""
    doubts = []
    cautions = []
    for name, own in scores.items():
        constant = own["held_out_mean_rmse"] or 0
        ratio = (own["held_out_rmse"] or 0) / constant if constant > 1e-6 else 0
        percent = round(100 * (ratio - 1))
        found = f"On the data left out, the model is worse than a constant for {captions.label(name)}"
        held = own["held_out_count"] or 1
        kept = max((own["count"] or 0) - held, 1)
        # For a perfect model of noisy readings, the ratio has a standard deviation of 1 / sqrt(held * kept).
        if ratio > max(WITHIN_NOISE, 1 + 2 / math.sqrt(held * kept)):
            doubts.append(f"{found}: its error is {percent} % larger.")
        elif percent > 0:
            cautions.append(f"{found}, but only by {percent} %. These readings may be noise about one level.")
    return doubts, cautions


@dataclass(frozen=True)
class _Judge:
    """Scores a fit on each series, and on the readings that a second fit was not given."""

    readings: FitReadings
    start: FitPoint
    best: FitPoint
    without: FitPoint  # fitted without the readings that are `held`
    used: Mask
    held: Mask

    def score(self, own: MeasuredSeries, rows: slice) -> dict[str, float | None]:
        def rmse(misfit: Floats, where: Mask) -> float | None:
            found = (
                float(np.sqrt(np.mean(misfit[where] ** 2))) / abs(own.unit.scale) if where.any() else np.nan
            )
            return found if np.isfinite(found) else None

        used = self.used[rows]
        held = self.held[rows]
        kept = own.values[used & ~held]
        return {
            "count": int(used.sum()),
            "start_rmse": rmse(self.start.misfit[rows], used),
            "rmse": rmse(self.best.misfit[rows], used),
            "held_out_count": int(held.sum()),
            "held_out_rmse": rmse(self.without.misfit[rows], held),
            "held_out_mean_rmse": rmse(own.values - kept.mean(), held) if len(kept) else None,
        }

    def compare(self, own: MeasuredSeries, rows: slice, notation: TimeNotation) -> FittedSeries:
        used = self.used[rows]
        lines = (own.values, self.start.model[rows], self.best.model[rows])
        measured, start, fitted = (own.unit.outward(line[used]) for line in lines)
        times = [notation.spell(time) for time in own.times[used].tolist()]
        return FittedSeries(own.unit.text, times, measured, start, fitted, self.held[rows][used])
