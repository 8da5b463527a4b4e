"""The solvers against exact solutions and against each other."""

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from tests.engine.problems import SOLVERS, decay, reacting, scattered_rates, started, system


def spiral(x, p):
    """The angle grows at 1, and the squared radius follows the logistic curve."""
    growth = 1 - x[0] ** 2 - x[1] ** 2
    return [x[0] * growth - x[1], x[1] * growth + x[0]]


def test_the_error_falls_with_the_third_power_of_the_step():
    exact = np.array([np.cos(2), np.sin(2)]) / np.sqrt(1 + 3 * np.exp(-4))
    errors = []
    for steps in (320, 640, 1280, 2560):
        # With no state under error control, every step is taken as given.
        stepper = started(system(2, 0, spiral, atol=np.inf), [0.5, 0])
        for _ in range(steps):
            stepper.step[:] = 2 / steps
            stepper.advance(2 / steps)
        errors.append(np.linalg.norm(stepper.x[:, 0] - exact))
    assert_allclose(-np.diff(np.log2(errors)), 3, atol=0.06)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("rtol", [1e-4, 1e-7])
def test_the_error_follows_the_tolerance(solver, rtol):
    stepper = started(decay(rtol=rtol, atol=rtol / 100), [1], [1, 0], solver=solver)
    stepper.advance(1)
    assert stepper.x[0, 0] == pytest.approx(np.exp(-1), rel=3 * rtol)


def test_robertsons_stiff_reactions_agree_with_cvodes_and_conserve_mass():
    fast, reference = (reacting(scattered_rates(5), solver=solver) for solver in SOLVERS)
    for span in 0.4 * 10.0 ** np.arange(-2, 6):
        fast.advance(span)
        reference.advance(span)
        assert_allclose(fast.x, reference.x, rtol=1e-3, atol=1e-9)
        assert_allclose(fast.y[0], 1, rtol=1e-12)
    assert fast.fallbacks == reference.fallbacks == 0
    assert not fast.failed.any()


def test_a_network_with_recycles_agrees_with_the_matrix_exponential():
    """Large enough for its factors to fill in, and for its code to be compiled in pieces."""
    random = np.random.default_rng(2)
    tanks = 24
    flows = 10 ** random.uniform(-1, 4, (tanks, tanks)) * (random.random((tanks, tanks)) < 0.15)
    matrix = flows - np.diag(flows.sum(axis=0))
    start = random.uniform(1, 10, tanks)
    stepper = started(system(tanks, 0, lambda x, p: [ca.sparsify(ca.DM(matrix)) @ x]), start, members=3)
    stepper.advance(0.5)
    assert_allclose(stepper.x[:, 2], expm(0.5 * matrix) @ start, rtol=1e-3, atol=1e-5)
    assert stepper.fallbacks == 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_total_outside_error_control_is_still_integrated(solver):
    equations = system(2, 0, lambda x, p: [-x[0], x[0]], atol=[1e-6, np.inf])
    stepper = started(equations, [1, 0], solver=solver)
    stepper.advance(2)
    assert stepper.x[1, 0] == pytest.approx(1 - np.exp(-2), rel=3e-4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_dry_weir_starts_to_flow_although_its_slope_is_infinite(solver):
    weir = system(1, 1, lambda x, p: [p[0] - ca.sqrt(ca.fmax(x[0], 0))])
    stepper = started(weir, [0], [0], solver=solver)
    stepper.advance(1)
    assert stepper.x[0, 0] == 0
    stepper.p[0] = 2
    stepper.advance(100)
    assert stepper.x[0, 0] == pytest.approx(4, rel=1e-4)
    assert stepper.fallbacks == 0


def test_the_jacobian_is_exact_and_sparse():
    equations = system(2, 1, lambda x, p: [ca.fmin(x[0] * x[1], p[0]), ca.fmax(x[1], 0) ** 2])
    jacobian = ca.Function("jacobian", [equations.x, equations.p], [equations.jacobian()])
    assert jacobian.nnz_out(0) == 3
    assert jacobian([2, 3], 1).full().tolist() == [[0, 0], [0, 6]]
    assert jacobian([2, 3], np.nan).full().tolist() == [[3, 2], [0, 6]]


def test_a_jump_in_an_input_is_followed_after_a_long_calm():
    stepper = started(system(1, 1, lambda x, p: [1000 * (p[0] - x[0])]), [1], [1])
    stepper.advance(100)
    stepper.p[0] = 2
    stepper.advance(0.001)
    assert stepper.x[0, 0] == pytest.approx(2 - np.exp(-1), rel=3e-4)
