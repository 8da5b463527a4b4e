"""The biofilm and cells in series against closed forms."""

import math

import numpy as np
import pytest
from scipy import special, stats

import twin
from tests.plant.films import BULK, HELD, PIPE, RADIUS, L, film_plant, final

K = 2000
D = 1e-4
REACH = math.sqrt(K / D)  # 1/m


def flat_flux():
    return D * BULK * REACH * math.tanh(REACH * L)


def pipe_flux():
    surface = REACH * (RADIUS - L)
    wall = REACH * RADIUS
    slope = special.k1(surface) * special.i1(wall) - special.i1(surface) * special.k1(wall)
    level = special.k0(surface) * special.i1(wall) + special.i0(surface) * special.k1(wall)
    return D * BULK * REACH * slope / level


def flux(folder, ratio=1, **film):
    return final(film_plant(folder, film, HELD, ratio=ratio))["tank.film.flux.S"]


@pytest.mark.parametrize(("shape", "exact"), [({}, flat_flux()), (PIPE, pipe_flux())], ids=["flat", "pipe"])
@pytest.mark.parametrize("stretch", [1, 20], ids=["even", "graded"])
def test_first_order_flux_converges_on_the_analytic_one_at_second_order(tmp_path, shape, exact, stretch):
    errors = [
        abs(flux(tmp_path, layers=n, ratio=stretch ** (1 / n), **shape) / exact - 1) for n in (8, 16, 32)
    ]
    assert errors[-1] < 0.005
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.25)


def test_first_order_profile_is_the_hyperbolic_cosine(tmp_path):
    found = final(film_plant(tmp_path, {"layers": 32}, HELD | {"profiles": True}))
    depth, value = (
        np.array([found[f"tank.film.layer{n + 1}.{p}"] for n in range(32)]) for p in ("depth", "S")
    )
    assert value == pytest.approx(BULK * np.cosh(REACH * (L - depth / 1000)) / np.cosh(REACH * L), rel=0.003)


def test_boundary_layer_is_a_resistance_in_series_that_the_film_factor_leaves_alone(tmp_path):
    film = {"layers": 32, "boundary_layer": "0.2 mm", "diffusivity.S": 2 * D, "diffusivity_factor": 0.5}
    assert flux(tmp_path, **film) == pytest.approx(1 / (1 / flat_flux() + 2e-4 / (2 * D * BULK)), rel=0.003)


def test_one_mixed_layer_is_a_stirred_compartment(tmp_path):
    found = flux(tmp_path, layers=1, boundary_layer=2e-4, mixed_surface=True)
    assert found == pytest.approx(BULK / (2e-4 / D + 1 / (K * L)), rel=1e-6)


def test_what_a_fixed_biomass_grows_goes_to_the_water(tmp_path):
    film = {"fixed": {"X": 100}, "diffusivity.S": 1}  # so fast that the film is like the water
    found = final(film_plant(tmp_path, film, HELD, k=0, mu=2), "2d")
    growth = 2 * BULK / (1 + BULK)
    assert found["tank.X"] == pytest.approx(growth * 100 * 50 * L / (24 - growth), rel=1e-5)


def test_a_growing_film_fills_until_detachment_equals_growth(tmp_path):
    growth = {"capacity": 1500, "diffusivity": 0, "detachment": 4000}
    film = {"layers": 1, "diffusivity.S": 10, "growth": growth, "initial": {"X": 10}}
    found = final(film_plant(tmp_path, film, HELD, k=0, mu=2.2), "30d")
    # 4000 * L * (f - 1)^2 / f equals the growth rate of 2 at f = 2.
    assert found["tank.film.mass.TSS"] == pytest.approx(2 * 1500 * 50 * L, rel=1e-5)


def test_a_pulse_leaves_cells_in_series_as_a_gamma_curve(tmp_path):
    tank = {"biofilm": None, "count": 5, "pulses": [{"at": "7 min", "adds": {"P": "0.003 kg"}}]}
    curve = twin.simulate(film_plant(tmp_path, tank=tank), "3h", every="5min").to_pandas()["tank.P"]
    expected = 3 / 24 * stats.gamma.pdf(curve.index - 7 / 1440, 5, scale=1 / 24 / 5)
    assert curve.to_numpy() == pytest.approx(expected, abs=1e-5)


def test_members_can_differ_in_the_geometry_of_their_film(tmp_path):
    plant = film_plant(tmp_path, {"layers": 16}, HELD, L={"uniform": [1e-4, 5e-4]})
    members = twin.simulate(plant, "1d", every="0", members=8).members_to_pandas()
    exact = D * BULK * REACH * np.tanh(REACH * members["parameters", "L"])
    assert members["final", "tank.film.flux.S"].to_numpy() == pytest.approx(exact.to_numpy(), rel=0.005)
