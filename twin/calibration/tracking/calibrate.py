"""`twin calibrate --tracking`: settings from the earlier part of a recording, and scores from the later."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np

from twin.calibration.parameters import FitParameter
from twin.calibration.plausibility import NOT_CONVERGED, implausible_values
from twin.calibration.result import Calibration, Estimate, FittedSeries, Undetermined, interval
from twin.calibration.tracking.choices import filter_choices, loads_of
from twin.calibration.tracking.descent import ROUNDS
from twin.calibration.tracking.search import ChosenSettings, SettingsSearch
from twin.calibration.tracking.trials import (
    FilterTrial,
    Series,
    TrialOutcome,
    between,
    running_trials,
    without_spans,
)
from twin.files.errors import InputError, suggest
from twin.files.units import DAY, reporting_unit
from twin.forecasting.scoring.scores import columns, horizon_name, summarise
from twin.plant.loading import Plant
from twin.records.source import TimeNotation
from twin.runs.timeline import Progress
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

SEARCH_TICKS = 2500  # of one trial; a longer recording is searched on its last weeks, with a longer tick
ENOUGH_READINGS = 400  # of each sensor; with several times as many, not every tick starts a forecast
FINDING = 0.3  # of a trial, in which the filter finds the plant and nothing is scored
WORSE = 1.05  # times the error before, from which new settings are not to be trusted


@dataclass(frozen=True)
class TrackingRequest:
    """What the user asked for. `use` names the sensors whose forecasts count, or none for all."""

    parameters: Sequence[FitParameter]
    use: Sequence[str]
    skipped: float  # seconds
    hold_out: float
    workers: int
    solver: Solver


def calibrate_tracking(
    plant: Plant,
    recorded: tuple[Series, TimeNotation],
    recording: Path,
    request: TrackingRequest,
    progress: Progress | None,
) -> Calibration:
    if not request.hold_out:
        raise InputError("--hold-out: with --tracking it must be above 0, since the later part is scored.")
    parameters = request.parameters
    plant = plant.with_real_sensors()
    compiled = compile_plant(plant)
    series, notation = recorded
    sensors = _sensors(plant, series, request.use)
    times = np.concatenate([series[name].times for name in sensors])
    start = float(times.min())
    split = float(np.quantile(times, 1 - request.hold_out))
    horizons = sorted(plant.file.tracking.horizons or [1 / 24])
    choices = filter_choices(compiled, [parameter.name for parameter in parameters])
    expected = 10 + ROUNDS * (choices.size + len(parameters) + 4)
    runs = count(1)

    def tell() -> None:
        if progress:
            progress(min(next(runs) / expected, 0.99))

    with running_trials(
        request.workers, tell, plant, notation.zone or "UTC", horizons, request.solver
    ) as run:
        whole = FilterTrial(series, start, {}, {})
        (before,) = run([whole])
        earlier = _search_trial(
            plant, without_spans(series, before.doubted), sensors, (start + request.skipped, split), horizons
        )
        chosen = SettingsSearch(run, earlier, choices, parameters).choose(sensors, plant.file.tick)
        values = {
            own.name: float(own.value(chosen.positions[own.name]))
            for own in parameters
            if own.name in chosen.widths
        }
        (after,) = (
            run([replace(whole, tracking=chosen.tracking, values=values)]) if chosen.tracking else [before]
        )
    later = [_scores(compiled, outcome, sensors, split) for outcome in (before, after)]
    estimates, undetermined = _estimates(plant, parameters, chosen)
    doubts = list(
        implausible_values(compiled, parameters, {name: chosen.positions[name] for name in chosen.widths})
    )
    doubts += _doubts(compiled, *later, is_converged=chosen.converged)
    cautions = undetermined.sentences() + _cautions(compiled, chosen, *later)
    scores, comparisons = _at_the_shortest(compiled, before, after, sensors, split, notation)
    return Calibration(
        estimates,
        scores,
        doubts + cautions,
        chosen.converged,
        comparisons,
        plant,
        recording,
        doubts,
        cautions,
        chosen.tracking,
        {"from": notation.spell(split), "before": later[0], "after": later[1]},
    )


def _sensors(plant: Plant, series: Series, use: Sequence[str]) -> list[str]:
    known = [
        name
        for name, own in plant.sensors.items()
        if not own.block.drives and name in series and len(series[name].times)
    ]
    for name in set(use) - set(known):
        raise InputError(
            f'--use: "{name}" is no sensor whose forecasts could be scored here.{suggest(name, known)}'
        )
    if not known:
        raise InputError("--tracking: the recording has no readings of a sensor that the model forecasts.")
    return list(use) or known


def _search_trial(
    plant: Plant, series: Series, sensors: Collection[str], span: tuple[float, float], horizons: list[float]
) -> FilterTrial:
    """A pump's starts and stops are seen only on the file's own tick."""
    start, end = span
    own = plant.file.tick
    longest = 1 if plant.sumps else max(math.floor(min(horizons[0] / 2, 1 / 48) / own + 1e-6), 1)
    wanted = math.ceil((end - start) / DAY / own / SEARCH_TICKS)
    # A horizon must stay a whole number of ticks.
    factors = [
        one for one in range(1, longest + 1) if all(abs(h / (one * own) % 1 - 0.5) > 0.49 for h in horizons)
    ]
    tick = own * next((one for one in factors if one >= wanted), max(factors, default=1))
    start = max(start, end - max(SEARCH_TICKS * tick, 8 * horizons[-1]) * DAY)
    inputs = {key for key in series if key not in plant.sensors or plant.sensors[key].block.drives}
    part = between(series, start, end, inputs)
    fewest = min(len(part[name].times) for name in sensors)
    every = tick * min(max(fewest // ENOUGH_READINGS, 1), 3)
    return FilterTrial(part, start + FINDING * (end - start), {}, {}, tick, every)


Scores = dict[str, dict[str, dict[str, float | None]]]


def _scores(compiled: CompiledPlant, outcome: TrialOutcome, sensors: Collection[str], first: float) -> Scores:
    scores: Scores = {}
    for (sensor, horizon), rows in sorted(outcome.scored.items()):
        later = rows[columns(rows)["origin"] >= first]
        if sensor in sensors and len(later):
            scale = reporting_unit(compiled.unit(sensor)).scale
            scores.setdefault(sensor, {})[horizon_name(horizon)] = summarise(later, scale)
    return scores


def _estimates(
    plant: Plant, parameters: Sequence[FitParameter], chosen: ChosenSettings
) -> tuple[dict[str, Estimate], Undetermined]:
    estimates = {}
    undetermined = Undetermined()
    for parameter in parameters:
        name = parameter.name
        start = float(parameter.unit.outward(plant.parameters[name].value))
        if name not in chosen.widths:
            estimates[name] = Estimate(start, None, None, start, parameter.unit.text)
            undetermined.idle.append(name)
            continue
        ends = interval(parameter, chosen.positions[name], chosen.widths[name])
        estimates[name] = Estimate(*ends, start, parameter.unit.text)
        if chosen.widths[name] > math.log(2):
            undetermined.vague.append(name)
    return estimates, undetermined


def _worsened(before: Scores, after: Scores, score: str) -> Iterator[str]:
    """The sensors whose `score` has grown too much, on average over the horizons."""
    for sensor, own in before.items():
        new = after.get(sensor, {})
        ratios = [(new[key][score] or 0) / (one[score] or math.inf) for key, one in own.items() if key in new]
        if not ratios or np.mean(ratios) > WORSE:
            yield sensor


def _doubts(compiled: CompiledPlant, before: Scores, after: Scores, *, is_converged: bool) -> list[str]:
    doubts = [
        f"On the later part, {compiled.describe(sensor).label} is forecast over 5 % worse than before."
        for sensor in _worsened(before, after, "rmse")
    ]
    if not is_converged:
        doubts.append(NOT_CONVERGED)
    return doubts


def _cautions(compiled: CompiledPlant, chosen: ChosenSettings, before: Scores, after: Scores) -> list[str]:
    plant = compiled.plant
    cautions = [] if chosen.tracking else ["No settings did better than the plant file's own, so those stay."]
    cautions += [
        f"On the later part, the model alone forecasts {compiled.describe(sensor).label} over 5 % worse than "
        "before. Only the model answers a what-if, so trust those less."
        for sensor in _worsened(before, after, "model_rmse")
    ]
    if not after:
        cautions.append(
            "No forecast came due in the later part. Raise --hold-out, or shorten tracking.horizons."
        )
    if plant.file.influents and not (loads_of(plant) or plant.file.patterns):
        cautions.append(
            "The filter cannot learn the load, since no influent reads a parameter or a pattern that it may "
            "change. Give the influent's concentrations as a pattern, and choose again."
        )
    return cautions


def _at_the_shortest(
    compiled: CompiledPlant,
    before: TrialOutcome,
    after: TrialOutcome,
    sensors: Collection[str],
    split: float,
    notation: TimeNotation,
) -> tuple[dict[str, dict[str, float | None]], dict[str, FittedSeries]]:
    """A calibration's usual scores and curves, of the model's forecasts at the shortest horizon."""
    scores: dict[str, dict[str, float | None]] = {}
    comparisons = {}
    for key in sorted(before.scored.keys() & after.scored.keys(), reverse=True):
        if key[0] not in sensors:
            continue
        old, new = columns(before.scored[key]), columns(after.scored[key])
        times, old_rows, rows = np.intersect1d(old["time"], new["time"], return_indices=True)
        unit = reporting_unit(compiled.unit(key[0]))
        measured, start, fitted = map(
            unit.outward, (new["reading"][rows], old["model"][old_rows], new["model"][rows])
        )
        held = times >= split
        constant = measured[~held].mean() if not held.all() else math.nan
        scores[key[0]] = {
            "count": len(times),
            "start_rmse": _rms(start - measured),
            "rmse": _rms(fitted - measured),
            "held_out_count": int(held.sum()),
            "held_out_rmse": _rms((fitted - measured)[held]),
            "held_out_mean_rmse": _rms(measured[held] - constant),
        }
        comparisons[key[0]] = FittedSeries(
            unit.text, list(map(notation.spell, times.tolist())), measured, start, fitted, held
        )
    return scores, comparisons


def _rms(errors: np.ndarray) -> float | None:
    return float(np.sqrt(np.mean(errors**2))) if len(errors) and np.isfinite(errors).all() else None
