"""PI gains from a step test: the most integral action that leaves a margin and passes little noise.

The design uses the measured responses themselves. A biological plant answers on several time scales, and
one lag fitted to that misjudges the dead time by days.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid

from twin.engine.system import Floats
from twin.files.errors import InputError, RunError
from twin.plant.loading import Plant
from twin.runs.timeline import Progress
from twin.studies.step_test import MAX_TICKS, WIDER, StepResponse, StepTest, step_test

SENSITIVITY = 1.4  # leaves a gain margin of 3.5 and a phase margin of 41°
NOISE_SHARE = 0.05  # of the output: the deviation that sensor noise may cause in it
LOOP_GAINS = np.geomspace(1e-3, 1e3, 121)  # controller × plant, to be tried
FREQUENCIES = 600


@dataclass(frozen=True)
class Tuning:
    """The gains that are proposed for a PI loop, in g, m³ and d, and the test behind them."""

    gain: float
    Ti: float
    sensitivity: float  # the most by which the loop amplifies a disturbance
    noise: float  # the deviation that the sensors cause in the output
    test: StepTest


def tune(
    plant: Plant,
    controller: str,
    *,
    step: float = 0.025,
    span: float | None = None,
    sensitivity: float = SENSITIVITY,
    progress: Progress | None = None,
) -> Tuning:
    if not 0 < step <= 1 / WIDER:
        raise InputError(f"--step: must be more than 0 and at most {100 / WIDER:g} %.")
    if not 1.05 <= sensitivity <= 2:
        raise InputError("--sensitivity: must lie between 1.05 and 2.")
    if span is not None and not 0 < span <= 16 * MAX_TICKS * plant.file.tick:
        raise InputError(f"--for: must be more than 0 and at most {16 * MAX_TICKS:,} ticks.")
    test = step_test(plant, controller, step, span, progress)
    if not all(np.isfinite(r.change).all() and abs(r.change[-1]) > 1e-9 for r in test.responses):
        raise RunError(f"the error of {controller} does not answer a step of its output within the test.")
    if len({response.gain > 0 for response in test.responses}) > 1:
        raise RunError(
            f"more of {controller} raises its error after one step and lowers it after another, so no PI "
            "gains suit this working point. Try a shorter --for, a smaller --step or another set point."
        )
    return design(test, sensitivity)


def design(test: StepTest, sensitivity: float = SENSITIVITY) -> Tuning:
    strongest = max(np.abs(response.change / response.step).max() for response in test.responses)
    gains = -np.sign(test.responses[0].gain) * LOOP_GAINS / strongest
    spectra = [_spectrum(response) for response in test.responses]
    quiet = NOISE_SHARE * abs(test.output) or np.inf
    candidates = []
    for ticks in np.geomspace(2, len(test.times), 40):
        judged = [_judge(gains, 1 / ticks, test.sampled, *spectrum) for spectrum in spectra]
        peaks, noise = np.max(judged, axis=0) * [[1], [test.noise]]
        for k in np.flatnonzero((peaks <= sensitivity) & (noise <= quiet))[-1:]:
            candidates.append(Tuning(gains[k], ticks * test.tick, peaks[k], noise[k], test))
    if not candidates:
        raise RunError("no PI gains leave this loop the margin. Try a larger --sensitivity.")
    most = max(abs(tuning.gain) / tuning.Ti for tuning in candidates)
    # Integral action that is nearly as strong is worth the damping of a larger gain.
    near = (tuning for tuning in candidates if abs(tuning.gain) / tuning.Ti >= 0.85 * most)
    return max(near, key=lambda tuning: abs(tuning.gain))


def _spectrum(response: StepResponse) -> tuple[Floats, Floats]:
    """Frequencies from zero to the highest, in radians a tick, and the plant's answer at each."""
    length = 32 * len(response.change)
    bins = np.unique(np.r_[0, np.geomspace(1, length // 2, FREQUENCIES).round()]).astype(int)
    impulse = np.diff(response.change, prepend=0) / response.step
    return 2 * np.pi * bins / length, np.fft.rfft(impulse, length)[bins]


def _judge(gains: Floats, share: float, sampled: float, angles: Floats, answer: Floats) -> list[Floats]:
    """For each gain, the peak sensitivity and the output's deviation over that of the error's noise.

    The peak is infinite where Nyquist's criterion finds the loop unstable.
    """
    delay = np.exp(-1j * angles)
    law = gains[:, None] * (1 - delay + share * delay)
    characteristic = 1 - delay - law * answer
    turned = np.angle(characteristic[:, 1:] / characteristic[:, :-1]).sum(axis=1)
    peaks = np.where(np.abs(turned) < 1, np.abs((1 - delay) / characteristic).max(axis=1), np.inf)
    density = sampled * (np.sinc(sampled * angles / (2 * np.pi)) / np.sinc(angles / (2 * np.pi))) ** 2
    power = np.abs(law / characteristic) ** 2 * density
    return [peaks, np.sqrt(trapezoid(power[:, 1:], angles[1:]) / np.pi)]
