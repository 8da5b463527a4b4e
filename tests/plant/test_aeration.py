"""Alpha, and the oxygen saturation by temperature, depth and altitude."""

import math

import pytest

import twin
from tests.plant.flowsheets import MODEL, final, write_plant

CLEAN = {"type": "tank", "volume": 100, "kla": 24}
WITH_GAS = MODEL | {"components": MODEL["components"] | {"S_G": {"gas": {"kla_ratio": 0.9}}}}


def aerate(folder, span, tank=CLEAN, **keys):
    return final(write_plant(folder, {"tank": tank | keys}, WITH_GAS, influents={}), span)


def test_alpha_slows_the_transfer_of_oxygen_and_of_other_gases_and_leaves_the_kla(tmp_path):
    got = aerate(tmp_path, "1h", alpha=0.6, initial={"S_G": 5})
    assert got["tank.S_O"] == pytest.approx(8 * (1 - math.exp(-0.6)), rel=1e-3)
    assert got["tank.S_G"] == pytest.approx(5 * math.exp(-0.9 * 0.6), rel=1e-3)
    assert got["tank.kla"] == 24


@pytest.mark.parametrize(
    ("temperature", "site", "saturation"),
    [
        (10, {}, 11.288),  # the first three are the usual table for fresh water
        (20, {}, 9.092),
        (30, {}, 7.559),
        (20, {"depth": "5.165 m", "beta": 0.95}, 9.092 * 1.25 * 0.95),
        (20, {"altitude": "1500 m"}, 9.092 * 84.56 / 101.325),
    ],
)
def test_clean_water_fills_up_to_the_saturation_of_its_site(tmp_path, temperature, site, saturation):
    got = aerate(tmp_path, "1d", temperature=temperature, oxygen_saturation=site)
    assert got["tank.S_O"] == pytest.approx(saturation, rel=2e-4)


def test_a_transfer_efficiency_is_the_makers_for_clean_water_at_20_degrees(tmp_path):
    tank = {"type": "tank", "volume": 100, "count": 2, "air_flow": 1000, "transfer_efficiency": 0.2}
    keys = {"alpha": 0.5, "oxygen_saturation": {"depth": 4}, "temperature": 10, "fixed": {"S_O": 0}}
    path = write_plant(
        tmp_path, {"tank": tank | keys}, influents={}, signals={"given": "tank.oxygen_transfer"}
    )
    assert final(path)["given"] == pytest.approx(0.5 * 1000 * 299 * 0.2 * 11.288 / 9.092, rel=2e-4)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"kla": None, "alpha": 0.6}, 'needs "kla" or "air_flow"'),
        ({"alpha": -0.6}, "must be more than 0"),
        ({"alpha": 60}, "is no alpha factor"),
        ({"oxygen_saturation": {}}, "needs a temperature"),
        ({"oxygen_saturation": {"depth": -4}, "temperature": 12}, "must be 0 or more"),
        ({"oxygen_saturation": {"beta": 95}, "temperature": 12}, "between 0 and 1"),
        ({"oxygen_saturation": {"altitude": "50 km"}, "temperature": 12}, "of sea level"),
    ],
)
def test_what_makes_no_aeration_is_refused_with_its_line(tmp_path, keys, said):
    tank = {key: value for key, value in (CLEAN | keys).items() if value is not None}
    with pytest.raises(twin.InputError, match=rf"plant\.yaml:\d+: units\.tank.*{said}"):
        aerate(tmp_path, "1h", tank)
