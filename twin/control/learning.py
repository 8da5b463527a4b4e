"""A pattern that learns from a sensor, by a Kalman filter over its coefficients and its disturbance.

What it has learned is memory of the controllers, so a simulated plant's own pattern never changes by it.
Variances are relative to the disturbance's, which makes the filter the same for any size and unit.
"""

import math
from itertools import combinations_with_replacement

import casadi as ca

from controllers.logic import every, first, known, no
from twin.control.wiring import Wiring
from twin.files.errors import suggest
from twin.files.expressions import Symbol
from twin.files.units import require_like
from twin.plant.loading import Plant
from twin.plant.patterns import PatternForecast, basis, row_names
from twin.plant.schema.patterns import Pattern

READING_VARIANCE = 0.04
MEAN_VARIANCE = 25.0  # before the first reading, like the next two
DAILY_VARIANCE = 9.0
WEEKEND_VARIANCE = 1.0


def learned_rows(plant: Plant) -> list[str]:
    """They have the same names in the controllers' memory and in the model."""
    patterns = plant.file.patterns.items()
    return [row for name, block in patterns if block.learns_from for row in row_names(name, block)]


def last_lesson_row(pattern: str) -> str:
    """It holds the time on the calendar from which what was learned has aged."""
    return f"{pattern}.seen"


def learn(wiring: Wiring, name: str, block: Pattern) -> dict[str, Symbol]:
    """Keep what this tick teaches, and return the pattern's names as the controllers read them."""
    rows = row_names(name, block)
    sensor = _sensor(wiring.plant, block)
    day = wiring.from_model("clock.day")
    decay = wiring.value(block.decay)
    seen = wiring.recall(last_lesson_row(name), math.nan)
    kept = [wiring.recall(row, math.nan) for row in rows]
    # A steady-state search stops the calendar, and so has nothing to teach.
    is_frozen = wiring.from_model("clock.frozen")
    elapsed = first((every(known(seen), no(is_frozen)), ca.fmax(day - seen, 0)), otherwise=0)
    starts = map(wiring.from_model, rows)
    state = ca.vertcat(*(ca.if_else(known(own), own, start) for own, start in zip(kept, starts, strict=True)))
    state, covariance = _age(block, state, _recall(wiring, name, block), elapsed, decay)

    reading = wiring.given("reading", sensor)
    today = wiring.from_model("day")
    terms = ca.vertcat(basis(block, today - wiring.plant.sensors[sensor].block.dead_time), 1)
    is_fresh = every(known(reading), no(wiring.given("held", sensor)), no(is_frozen))
    link = covariance @ terms
    gain = is_fresh * link / (ca.dot(terms, link) + READING_VARIANCE)
    state += gain * ca.if_else(is_fresh, reading - ca.dot(terms, state), 0)

    wiring.keep(last_lesson_row(name), day)
    for index, row in enumerate(rows):
        wiring.keep(row, state[index])
    for (i, j), row in _covariance_rows(name, block).items():
        wiring.keep(row, covariance[i, j] - gain[i] * link[j])
    outlook = PatternForecast(block, state[:-1], state[-1], decay, today)
    names = {row: state[index] for index, row in enumerate(rows)} | {name: outlook.value()}
    if block.volume:
        names[f"{name}.time_to_volume"] = outlook.time_to(wiring.value(block.volume))
    return names


def _sensor(plant: Plant, block: Pattern) -> str:
    name = block.learns_from
    if name not in plant.sensors:
        raise block.error("learns_from", f"there is no such sensor.{suggest(name, plant.sensors)}")
    assert name
    try:
        require_like(plant.sensors[name].block.unit, block.unit)
    except ValueError as error:
        raise block.error("learns_from", f"{name} must measure the pattern itself: {error}") from None
    return name


def _covariance_rows(name: str, block: Pattern) -> dict[tuple[int, int], str]:
    """Named by the harmonics too, so that a checkpoint of other terms restores none of them."""
    prefix = f"{name}.covariance{block.harmonics}_{block.weekend_harmonics}"
    pairs = combinations_with_replacement(range(block.terms + 1), 2)
    return {(i, j): f"{prefix}.{i}.{j}" for i, j in pairs}


def _recall(wiring: Wiring, name: str, block: Pattern) -> Symbol:
    variances = _first_variances(block)
    covariance = ca.SX.zeros(len(variances), len(variances))
    for (i, j), row in _covariance_rows(name, block).items():
        covariance[i, j] = covariance[j, i] = wiring.recall(row, variances[i] if i == j else 0.0)
    return covariance


def _first_variances(block: Pattern) -> list[float]:
    """Of each term, and last of the disturbance. A wave's falls with the square of its order."""

    def waves(harmonics: int, variance: float) -> list[float]:
        return [variance / (1 + index // 2) ** 2 for index in range(2 * harmonics)]

    weekend = [WEEKEND_VARIANCE, *waves(block.weekend_harmonics, WEEKEND_VARIANCE)]
    return [*[MEAN_VARIANCE, *waves(block.harmonics, DAILY_VARIANCE), *weekend][: block.terms], 1.0]


def _age(
    block: Pattern, state: Symbol, covariance: Symbol, elapsed: Symbol, decay: Symbol
) -> tuple[Symbol, Symbol]:
    """The coefficients wander at the rate at which the mean forgets in `remembers`."""
    left = ca.exp(-elapsed / decay)
    keeps = ca.diag(ca.vertcat(ca.SX.ones(block.terms), left))
    wander = 2 * decay / block.remembers**2 * elapsed
    added = ca.vertcat(*[wander] * block.terms, 1 - left**2)
    return keeps @ state, keeps @ covariance @ keeps + ca.diag(added)
