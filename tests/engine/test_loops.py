"""A large system's repeated formulas are compiled once, and give what plain code gives."""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import twin
from tests.engine.problems import cascade, started
from twin.engine import compiler, kernel
from twin.engine.loops import RolledLoop
from twin.world.compiled_plant import compile_plant


@pytest.fixture
def each_way(tmp_path, monkeypatch):
    """Makes the engine write plain code, and then loops. A kernel's key does not tell them apart."""

    def ways():
        for limit in (math.inf, 0):
            monkeypatch.setattr(kernel, "MAX_PLAIN_OPERATIONS", limit)
            monkeypatch.setattr(compiler, "loaded", {})
            monkeypatch.setenv("TWIN_CACHE_DIR", str(tmp_path / str(limit)))
            yield

    return ways()


@pytest.mark.parametrize("members", [1, 11])
def test_loops_give_the_same_bits_as_plain_code(members, each_way):
    random = np.random.default_rng(0)
    x = random.uniform(0, 1, (48, members))
    p = random.uniform(1, 5, (2, members))
    results = []
    for _ in each_way:
        stepper = started(cascade(4), x, p, members)
        stepper.advance(2)
        assert not stepper.failed.any()
        assert stepper.fallbacks == 0
        results.append([*stepper.x, *stepper.y, stepper.step])
    assert_array_equal(*results)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sludge-liquor-sbr", "bsm1", "anammox-mbbr"])
def test_a_plant_runs_the_same_with_loops_as_without(name, each_way):
    compiled = compile_plant(twin.load_plant(name))
    results = []
    for _ in each_way:
        state = compiled.start(1, "rodas", {}, is_plant=True)
        state.advance(0.5)
        assert state.stepper.fallbacks == 0
        results.append([*state.x, *state.stepper.y])
    assert_array_equal(*results)


def test_more_tanks_add_rounds_to_the_loops_and_hardly_any_code(monkeypatch):
    monkeypatch.setattr(kernel, "MAX_PLAIN_OPERATIONS", 0)

    def written_and_computed(tanks):
        plan = kernel.plan_kernel(cascade(tanks, 6)).routines["factor"]
        shapes = {
            one.formulas[0].shape: one.formulas[0] for one in plan.pieces if isinstance(one, RolledLoop)
        }
        plain = sum(len(one) for one in plan.pieces if not isinstance(one, RolledLoop))
        return np.array([plain + sum(len(one.operations) for one in shapes.values()), len(plan.computed)])

    written, computed = written_and_computed(40) - written_and_computed(10)
    assert written < computed / 5
