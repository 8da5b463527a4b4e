"""A member's result depends on that member alone."""

from math import inf, nan

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.engine.problems import SOLVERS, decay, reacting, scattered_rates, started, system
from twin.engine import compiler, kernel, native


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_member_has_its_own_span_and_a_span_of_zero_changes_nothing(solver):
    spans = np.array([1, 0, 0.25, 1e-12, 0, 0, 0, 0, 0, -1, 0.5])
    stepper = started(decay(), [3], [1, 0], len(spans), solver=solver)
    steps = stepper.step.copy()
    stepper.advance(spans)
    idle = spans <= 0
    assert_allclose(stepper.x[0], 3 * np.exp(-spans.clip(0)), rtol=3e-4)
    assert_array_equal(stepper.x[0, idle], 3)
    assert_array_equal(stepper.step[idle], steps[idle])
    assert_array_equal(stepper.y[0], 2 * stepper.x[0])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("where", "value"), [("x", nan), ("x", inf), ("p", nan), ("p", inf), ("span", nan), ("span", inf)]
)
def test_a_failed_member_never_changes_its_neighbours(solver, where, value, capfd):
    sound, harmed = (reacting(scattered_rates(6), solver=solver) for _ in range(2))
    spans = np.ones(6)
    {"x": harmed.x[0], "p": harmed.p[0], "span": spans}[where][2] = value
    for _ in range(2):
        sound.advance(1)
        harmed.advance(spans)
    assert np.flatnonzero(harmed.failed).tolist() == [2]
    assert np.isnan(harmed.x[:, 2]).all()
    assert np.isnan(harmed.y[:, 2]).all()
    for name in ("x", "y", "step"):
        assert_array_equal(*(np.delete(getattr(stepper, name), 2, -1) for stepper in (sound, harmed)))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_member_that_blows_up_is_skipped_until_its_mark_is_cleared(solver):
    stepper = started(system(1, 0, lambda x, p: [x[0] ** 3]), [[0.1, 2]], members=2, solver=solver)
    stepper.advance(1)
    assert stepper.failed.tolist() == [False, True]
    stepper.x[0, 1] = 0.1
    stepper.advance(1)
    assert stepper.x[0, 1] == 0.1
    stepper.failed[1] = False
    stepper.advance(1)
    assert_allclose(stepper.x[0], (100 - 2 * np.array([3, 1])) ** -0.5, rtol=3e-4)


def test_cvodes_finishes_the_span_of_a_member_that_runs_out_of_steps(monkeypatch, tmp_path):
    monkeypatch.setenv("TWIN_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiler, "loaded", {})
    monkeypatch.setattr(kernel, "MAX_STEPS", 12)
    rates = np.array([0.001, 1, 0.002])
    stepper = started(decay(), [1], [rates, 0], 3)
    stepper.advance(4)
    assert (stepper.fallbacks, stepper.failed.sum()) == (1, 0)
    assert_allclose(stepper.x[0], np.exp(-4 * rates), rtol=3e-4)
    assert_array_equal(stepper.y[0], 2 * stepper.x[0])


def finished(rates, **options):
    stepper = reacting(rates, **options)
    for span in (0.1, 40, 1000):
        stepper.advance(span)
    assert not stepper.failed.any()
    return np.vstack([stepper.x, stepper.y, stepper.step])


def test_two_threads_give_the_same_bits_as_one(monkeypatch):
    shares = []
    share = native.NativeSolver._share
    monkeypatch.setattr(native, "THREAD_WORK", 1)
    monkeypatch.setattr(native.NativeSolver, "_share", lambda self, n: shares.append(n) or share(self, n))
    rates = scattered_rates(2001)
    alone = finished(rates, threads=1)
    assert shares == []
    assert_array_equal(finished(rates, threads=2), alone)
    assert 0 in shares


def test_a_member_gives_the_same_bits_in_any_place_and_on_its_own():
    rates = scattered_rates(37)
    order = np.random.default_rng(4).permutation(37)
    together = finished(rates)
    assert_array_equal(finished(rates[:, order]), together[:, order])
    assert_array_equal(finished(rates[:, [20]]), together[:, [20]])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("members", [1, 2, 3])
def test_outputs_keep_their_shape_without_parameters_and_views_stay_valid(solver, members):
    equations = system(2, 0, lambda x, p: [1, 0], lambda x, p: [x[0] + x[1]])
    stepper = started(equations, [0, np.arange(members)], members=members, solver=solver)
    total = stepper.y[0]
    stepper.advance(2)
    assert_allclose(total, 2 + np.arange(members), rtol=1e-9)
