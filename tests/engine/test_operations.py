"""Whatever an expression can say, the compiled code computes as CasADi does."""

import ast
from functools import cache
from itertools import product
from math import inf, nan

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.engine.problems import SOLVERS, started, system
from twin.engine import Stepper
from twin.files import expressions

EXACT = [
    *(f"a {sign} b" for sign in ["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!=", "and", "or"]),
    *(f"{name}(a)" for name in ["sqrt", "floor", "abs", "known"]),
    *(f"{name}(a, b)" for name in ["min", "max", "mod", "monod", "inhibition"]),
    *("-a", "2 * a", "1 / a", "a^2", "a^3", "a^-2", "not a", "not a < b", "not a != b", "0 < a <= b"),
    *("min(a, 1)", "min(1, a)", "max(a, 0)", "max(0, a)", "clip(a, 0, b)", "a < b or a > 2 and b"),
    *("a if b else 3", "a if a > b else b", "sqrt(a) if a >= 0 else 0", "a if known(a) else b"),
]
ROUNDED = [
    *(f"{name}(a)" for name in ["exp", "log", "log10", "sin", "cos", "tanh", "empirical"]),
    *("a^b", "a^1.5", "a^-0.3", "a^101", "10^a", "1.072^a", "0^a", "(-2)^a", "log(a) if a > 0 else b"),
]
TEXTS = EXACT + ROUNDED
SPECIAL = [nan, inf, -inf, 0, -0.0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, 709.7, 710, -750, 1e300, -1e300, 5e-324]


@cache
def cases():
    """A system with an output for each text, values for a and b, and CasADi's results."""

    def outputs(x, p):
        evaluate = expressions.Evaluator({"a": x[0], "b": p[0]}.__getitem__)
        return [evaluate(expressions.parse(text)) for text in TEXTS]

    random = np.random.default_rng(3)
    wide = random.choice([-1, 1], (300, 2)) * 10 ** random.uniform(-12, 3, (300, 2))
    a, b = np.vstack([list(product(SPECIAL, SPECIAL)), random.uniform(-10, 10, (300, 2)), wide]).T
    equations = system(1, 1, lambda x, p: [0], outputs)
    return (
        equations,
        a,
        b,
        ca.Function("f", [equations.x, equations.p], [equations.y])(a[None], b[None]).full(),
    )


@cache
def observed(together):
    equations, a, b, _ = cases()
    members = len(a) if together else 1
    stepper = Stepper(equations, members)
    results = []
    for first in range(0, len(a), members):
        stepper.x[0] = a[first : first + members]
        stepper.p[0] = b[first : first + members]
        stepper.observe()
        results.append(stepper.y.copy())
    return np.hstack(results)


@pytest.mark.parametrize("together", [False, True], ids=["one member", "many"])
@pytest.mark.parametrize("text", TEXTS)
def test_an_operation_agrees_with_casadi(text, together):
    row = TEXTS.index(text)
    result = observed(together)[row]
    expected = cases()[3][row]
    if text in EXACT:
        assert_array_equal(result, expected)
    elif "^" in text:
        # exp(b log a) multiplies the rounding of its argument by up to 709.
        assert_allclose(result, expected, rtol=3e-13, atol=1e-307)
    else:
        assert_allclose(result, expected, rtol=1e-15, atol=1e-307)


def test_the_cases_cover_the_language():
    trees = [expressions.parse(text).tree for text in TEXTS]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    assert {getattr(node, "id", None) for node in nodes} >= set(expressions._FUNCTIONS)
    assert {type(node) for node in nodes} | {ast.UAdd} >= set(expressions._OPERATORS)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("members", [1, 5])
def test_nan_passes_through_the_outputs_and_only_from_the_branch_taken(solver, members):
    def outputs(x, p):
        return [nan, p[0], ca.if_else(x[0] > 0, x[0], nan), ca.if_else(x[0] > 0, nan, 1), p[0] == p[0] + 1]

    stepper = started(system(1, 1, lambda x, p: [0], outputs), [2], [nan], members, solver=solver)
    for update in (stepper.observe, lambda: stepper.advance(1)):
        stepper.y[:] = -1
        update()
        assert_array_equal(stepper.y.T, [[nan, nan, 2, nan, 0]] * members)
    assert np.isnan(stepper.p).all()
    assert not stepper.failed.any()


IGNORING_NAN = {
    "unread": lambda x, p: -x,
    "branch": lambda x, p: ca.if_else(ca.fabs(p) < 1e300, -p * x * x, -x),
    "root": lambda x, p: ca.if_else(x < 0, ca.sqrt(-x) + ca.log(-x), -x),
    "min": lambda x, p: -ca.fmin(x, p),
    "max": lambda x, p: ca.fmax(p * x, -x),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("members", [1, 5])
@pytest.mark.parametrize("rate", IGNORING_NAN)
def test_a_nan_that_does_not_reach_the_rates_fails_no_member(rate, members, solver):
    equations = system(1, 1, lambda x, p: [IGNORING_NAN[rate](x[0], p[0])])
    stepper = started(equations, [1], [nan], members, solver=solver)
    stepper.advance(1)
    assert_allclose(stepper.x, np.exp(-1), rtol=1e-3)
    assert (stepper.failed.sum(), stepper.fallbacks) == (0, 0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_nan_in_a_branch_not_taken_stays_out_of_a_rate_with_many_inputs(solver):
    """One full row is the shape for which CasADi would differentiate in reverse."""

    def rhs(x, p):
        return [ca.if_else(x[0] < 0, p[0] * ca.sumsqr(x), -ca.sum1(x)), *[0] * 19]

    stepper = started(system(20, 1, rhs), np.eye(20)[0], [nan], solver=solver)
    stepper.advance(1)
    assert stepper.x[0, 0] == pytest.approx(np.exp(-1), rel=3e-4)
    assert stepper.fallbacks == 0


def test_every_function_can_be_differentiated_and_stepped():
    texts = [text for text in TEXTS if text not in ("a^101", "0^a", "(-2)^a")]

    def rhs(x, p):
        pairs = zip(ca.vertsplit(x), texts, strict=True)
        return [expressions.Evaluator({"a": a, "b": p[0]}.get)(expressions.parse(text)) for a, text in pairs]

    equations = system(len(texts), 1, rhs, rtol=1e-6, atol=1e-8)
    fast, reference = (started(equations, [0.4] * len(texts), [1.7], 2, solver=name) for name in SOLVERS)
    fast.advance(0.05)
    reference.advance(0.05)
    assert_allclose(fast.x, reference.x, rtol=1e-5, equal_nan=False)
    assert fast.fallbacks == 0


def test_an_operation_outside_the_language_is_named():
    with pytest.raises(ValueError, match='cannot compile "atan"'):
        Stepper(system(1, 0, lambda x, p: [ca.atan(x[0])]))
