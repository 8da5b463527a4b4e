"""What the engine refuses, and what it hands to CVODES."""

from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.engine.problems import SOLVERS, decay, started, system
from twin.engine import MAX_COMPILED_STATES, MAX_STATES, Stepper, native


def test_a_system_too_large_to_compile_runs_on_cvodes_and_says_so(caplog, monkeypatch):
    monkeypatch.delattr(native, "kernel_for")
    states = MAX_COMPILED_STATES + 1
    stepper = started(system(states, 0, lambda x, p: [-x]), np.ones(states))
    stepper.advance(1)
    assert_allclose(stepper.x, np.exp(-1), rtol=1e-4)
    assert "using CVODES" in caplog.text


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_system_above_the_limit_is_refused(solver):
    with pytest.raises(ValueError, match=f"limit of {MAX_STATES:,}"):
        Stepper(system(MAX_STATES + 1, 0, lambda x, p: [-x]), solver=solver)


@pytest.mark.parametrize(("name", "value"), [("members", 0), ("threads", 0), ("solver", "euler")])
def test_a_senseless_option_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        Stepper(decay(), **{name: value})


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("x", ca.SX(0, 1), "at least one state"),
        ("rhs", ca.SX(2, 1), "2 rows for 1 states"),
        ("atol", np.ones(2), "atol has shape"),
        ("atol", np.array([0.0]), "above 0"),
        ("atol", np.array([np.nan]), "above 0"),
        ("rtol", 1, "between 0 and 1"),
    ],
)
def test_an_inconsistent_system_is_refused(name, value, complaint):
    with pytest.raises(ValueError, match=complaint):
        replace(decay(), **{name: value})
