"""The fast stepper against CVODES, on every bundled plant."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from twin import load_plant
from twin.files.library import bundled
from twin.runs.sampling import shares
from twin.studies.members import RunSettings, run_members
from twin.world.compiled_plant import compile_plant

MEMBERS = 3
LARGE = ("a2o", "anammox-mbbr", "pressure-sewer", "trickling-filter")


def scattered_twofold(plant):
    """Rates and half-saturations, from half to twice their value. Yields and shares have no such room."""
    units = {name: plant.parameters[name].unit for name in plant.model.parameters}
    names = [name for name, unit in units.items() if unit.dimension and not unit.text.startswith(("°", "K"))]
    factors = 2 ** (2 * shares(len(names), MEMBERS, seed=4) - 1)
    return {name: plant.parameters[name].value * row for name, row in zip(names, factors, strict=True)}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LARGE)) for name in bundled("plants")]
)
def test_both_solvers_agree_with_parameters_scattered_twofold(name):
    plant = load_plant(name, overrides={"start": "initial", "warm_up": "0"})
    compiled = compile_plant(plant)
    values = scattered_twofold(plant)
    span = plant.file.tick * (96 if len(compiled.model.states) < 100 else 12)
    reference = run_members(compiled, RunSettings(span, solver="cvodes"), values)
    assert not reference.failed
    expected = np.array([*reference.final.values(), *reference.mean.values()])
    assert np.nanmax(np.ptp(expected, axis=1) / (np.abs(expected).max(axis=1) + 1)) > 0.02
    tolerance = 5e-3 if name == "bsm1" else 1e-3  # they differ by 0.15 % there, and by 0.01 % elsewhere
    for member in range(MEMBERS):  # one by one, with the kernel that other tests have compiled
        own = run_members(compiled, RunSettings(span), {name: row[member] for name, row in values.items()})
        obtained = np.ravel([*own.final.values(), *own.mean.values()])
        assert_allclose(obtained, expected[:, member], rtol=tolerance, atol=tolerance)
