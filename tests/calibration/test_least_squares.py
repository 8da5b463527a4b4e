"""The search and its intervals, on a decay curve that costs nothing to compute."""

import numpy as np
import pytest
from scipy.signal import lfilter

from twin.calibration.intervals import half_widths
from twin.calibration.least_squares import FitReadings, LeastSquares
from twin.calibration.parameters import FitParameter
from twin.files.units import PLAIN

TRUTH = np.array([10.0, 2.0])
PARAMETERS = [
    FitParameter("height", PLAIN, 7.0, 0.01, 1000, None),
    FitParameter("rate", PLAIN, 3.0, 0.01, 1000, None),
]


def search(values, low=None):
    times = np.linspace(0, 1, len(values))[:, None]
    readings = FitReadings(values, values if low is None else low, values, [slice(0, len(values))])
    return LeastSquares(lambda own: own["height"] * np.exp(-own["rate"] * times), PARAMETERS, readings)


def curve(count):
    return TRUTH[0] * np.exp(-TRUTH[1] * np.linspace(0, 1, count))


def persistent(rng, count, kept):
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal(count + 300))[300:]


NOISES = {
    "white, 12 readings": lambda rng: 0.2 * rng.standard_normal(12),
    "white, 100 readings": lambda rng: 0.2 * rng.standard_normal(100),
    "proportional": lambda rng: 0.05 * curve(40) * rng.standard_normal(40),
    "persistent": lambda rng: 0.2 * persistent(rng, 200, 0.9),
    "drift under white": lambda rng: 0.2 * rng.standard_normal(200) + 0.15 * persistent(rng, 200, 0.95),
}


def coverage(kind, repeats):
    """The share of intervals that hold the truth: ours, and those that take the noise to be white."""
    rng = np.random.default_rng(1)
    ours = []
    plain = []
    for _ in range(repeats):
        noise = NOISES[kind](rng)
        rows = np.arange(len(noise))
        point = search(curve(len(noise)) + noise).fit(rows >= 0).point
        error = np.abs(
            point.position
            - [parameter.position(true) for parameter, true in zip(PARAMETERS, TRUTH, strict=True)]
        )
        ours.append(error < half_widths(point.slopes, point.misfit, point.model, [rows]))
        variances = np.linalg.inv(point.slopes.T @ point.slopes).diagonal() * point.misfit.var(ddof=2)
        plain.append(error < 1.96 * np.sqrt(variances))
    return np.mean(ours), np.mean(plain)


@pytest.mark.parametrize("kind", ["white, 12 readings", "proportional", "persistent"])
def test_intervals_hold_the_truth_about_as_often_as_they_claim(kind):
    ours, plain = coverage(kind, 100)
    assert 0.89 <= ours < 1
    assert plain < 0.6 or kind != "persistent"


TOO_WIDE = pytest.mark.xfail(strict=True, reason="99.25 %: so few readings cannot rule out persistent noise")


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[TOO_WIDE] * (kind == "white, 12 readings")) for kind in NOISES]
)
def test_intervals_hold_the_truth_over_many_recordings(kind):
    ours, plain = coverage(kind, 400)
    print(f"{kind}: {ours:.1%}, and {plain:.1%} if taken as white")
    assert 0.91 <= ours <= 0.99


def test_readings_below_detection_are_bounds_and_do_not_lift_the_tail():
    values = np.maximum(curve(30), 4)
    fit = search(values, np.where(values > 4, values, -np.inf)).fit(values > 0)
    found = [parameter.value(place) for parameter, place in zip(PARAMETERS, fit.point.position, strict=True)]
    assert found == pytest.approx(TRUTH, rel=1e-3)
