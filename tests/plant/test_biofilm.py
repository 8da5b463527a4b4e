"""The biofilm, and the cells in series that carry it."""

import csv

import numpy as np
import pytest

import twin
from tests.plant.films import HELD, PIPE, film_plant, final, write_film_plant
from twin.files.errors import InputError


def test_adsorption_stores_more_but_leaves_the_steady_flux(tmp_path):
    plain = final(film_plant(tmp_path, {}, HELD, signals={"held": "tank.film.mass.S"}))
    film = {"water_fraction": 0.3, "adsorption": {"S": 2.2}}
    sticky = final(film_plant(tmp_path, film, HELD, signals={"held": "tank.film.mass.S"}))
    assert sticky["tank.film.flux.S"] == pytest.approx(plain["tank.film.flux.S"], rel=1e-6)
    assert sticky["held"] == pytest.approx(2.5 * plain["held"], rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_mass_is_conserved_on_any_grid(tmp_path, seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 4))
    grows = seed % 3
    film = {
        "layers": int(rng.integers(1, 7)),
        "grading": rng.uniform(0.5, 2.5),
        "water_fraction": rng.uniform(0.2, 1),
        "adsorption": {"S": rng.uniform(0, 2)},
        "diffusivity.P": 5e-5,
        **({"boundary_layer": rng.uniform(1e-5, 2e-4)} if seed > 2 else {}),
        **(PIPE if seed % 2 else {}),
    }
    growth = {"capacity": 1500, "diffusivity": 1e-8, "detachment": 1e5, "attachment": 0.5}
    film |= {"growth": growth, "initial": {"X": 2500}} if grows else {"fixed": {"X": 2500}}
    cells = ["tank"] if count == 1 else [f"tank.cell{n + 1}" for n in range(count)]
    water = " + ".join(f"{cell}.volume * {cell}.content.COD" for cell in cells)
    kpis = {
        "gained": f"change({water} + tank.film.content.COD)",
        "passed": "total(feed.flow * (feed.COD - tank.out.COD))",
        "leaked": "total(tank.leak.COD)",
        "mismatch": "last(tank.film.mass.COD - tank.film.content.COD)",
    }
    rates = {"k": 200, "k_water": 2, "k_bind": 30, "mu": 1, "k_loss": 5}
    plant = film_plant(tmp_path, film, {"count": count}, kpis=kpis, **rates)
    found = twin.simulate(plant, "12h", every="0").kpis
    assert found["leaked"] < -0.01
    assert found["gained"] == pytest.approx(found["passed"] + found["leaked"], abs=1e-8)
    assert found["mismatch"] == pytest.approx(0, abs=1e-9)


def test_processes_keep_to_the_film_or_the_water(tmp_path):
    signals = {"in_film": "tank.film.layer1.rate.decay", "in_water": "tank.rate.uptake"}
    found = final(film_plant(tmp_path, k_water=5, signals=signals))
    assert (found["in_film"], found["in_water"]) == (0, 0)
    bare = final(film_plant(tmp_path, tank={"biofilm": None}, k_water=24))
    assert (bare["tank.S"], bare["tank.P"]) == pytest.approx((5, 0))


def test_with_no_flow_the_film_uses_up_the_water(tmp_path):
    found = final(film_plant(tmp_path, tank={"count": 2, "initial": {"S": 8}}, Q=0), "3d")
    assert [found[f"tank.{part}"] for part in "SPG"] == pytest.approx([0, 6, 2], abs=1e-6)


def test_cells_share_the_air_and_only_the_first_is_dosed(tmp_path):
    def aerated(count):
        tank = {"type": "tank", "volume": 10, "count": count, "air_flow": 100, "transfer_efficiency": 0.1}
        units = {"tank": tank | {"doses": {"Li": "48 g/d"}}}
        feed = {"feed": {"to": "tank", "flow": 24}}
        plant = film_plant(tmp_path, model="nitrifying-film", units=units, influents=feed)
        return final(plant, "10d")

    one = aerated(1)
    three = aerated(3)
    assert three["tank.kla"] == pytest.approx(one["tank.kla"])
    assert three["tank.Li"] == pytest.approx(2)


def test_cells_and_layers_show_only_on_request(tmp_path):
    assert not [name for name in final(film_plant(tmp_path, tank={"count": 2})) if ".cell" in name]
    shown = final(film_plant(tmp_path, tank={"count": 2, "profiles": True}))
    assert (
        shown["tank.cell1.S"] > shown["tank.cell2.S"] == shown["tank.S"] > shown["tank.cell2.film.layer4.S"]
    )


def test_profile_command_gives_a_table_a_file_and_a_figure(tmp_path, run_twin):
    plant = write_film_plant(tmp_path)
    table = tmp_path / "film.csv"
    figure = tmp_path / "film.png"
    flags = ["--for", "1d", "--set", "units.tank.count=2", "--out", table, "--plot", figure, "--json"]
    cell = run_twin("profile", plant, *flags).json["profiles"]["tank.cell2"]
    assert cell["depth_mm"] == pytest.approx([0.125, 0.375, 0.625, 0.875])
    assert (np.diff([cell["water"]["S"], *cell["film"]["S"]]) < 0).all()
    *_, wall = csv.DictReader(table.read_text().splitlines())
    assert float(wall["S"]) == pytest.approx(cell["film"]["S"][-1])
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert 'no tank has a "biofilm"' in run_twin("profile", "step-feed-cascade").err


@pytest.mark.parametrize(
    ("film", "tank", "message"),
    [
        ({"pipe": PIPE["pipe"]}, {}, 'either "area"'),
        (PIPE | {"thickness": "2 mm"}, {}, "thickness: the film would fill the pipe"),
        ({"thickness": 0}, {}, "thickness: 0 must be more than 0"),
        ({"thickness": "3 h"}, {}, "biofilm.thickness"),
        ({"water_fraction": 1.5}, {}, "between 0 and 1"),
        ({"mixed_surface": True}, {}, 'needs a "boundary_layer"'),
        ({"diffusivity.P": None}, {}, "P needs one"),
        ({"diffusivity.S": -1e-4}, {}, "0 or more"),
        ({"diffusivity.X": 1e-4}, {}, "does not diffuse"),
        ({"diffusivity.SS": 1e-4}, {}, "no such component"),
        ({"adsorption": {"P": 1}}, {}, "cannot be adsorbed"),
        ({"initial": {"S": [1, 2]}}, {}, "each of 4 layers"),
        ({"initial": {"X": 5}}, {}, "X is absent"),
        ({"growth": {"solids": "VSS", "capacity": 1, "diffusivity": 0, "detachment": 0}}, {}, "no composite"),
        ({}, {"count": 0}, "count"),
        ({}, {"measured": {"TSS": 100}}, "measured"),
        ({}, HELD | {"pulses": [{"adds": {"S": 1}}]}, "a pulse cannot change it"),
        ({}, {"pulses": [{"adds": {"S": "1 m3"}}]}, "pulses.0.adds.S"),
    ],
)
def test_a_film_that_cannot_be_is_refused_with_its_place(tmp_path, film, tank, message):
    with pytest.raises(InputError, match=message):
        final(film_plant(tmp_path, film, tank))
