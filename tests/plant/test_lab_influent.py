"""An influent that is given by the lab's analyses."""

import pytest

from tests.plant.flowsheets import TANK, final, write_plant

LAB = {"COD": 600, "TKN": 60, "NH4": 38}


def lab_plant(folder, lab, **more):
    feed = {"to": "tank", "flow": 1000, "lab": lab} | more
    return write_plant(folder, {"tank": TANK}, "asm1", influents={"feed": feed})


@pytest.mark.parametrize("known", [{}, {"S_S": 40, "X_BA": 5}])
def test_an_influent_from_the_lab_keeps_its_totals(tmp_path, known):
    got = final(lab_plant(tmp_path, LAB | {"alkalinity": "5 mmol/L"}, concentrations=known))
    assert [got[f"feed.{name}"] for name in ("COD", "TKN", "S_NH", "S_ALK")] == pytest.approx(
        [600, 60, 38, 5]
    )
    assert got["feed.S_S"] == pytest.approx(known.get("S_S", 0.1823 * 600))


@pytest.mark.parametrize(
    ("lab", "words"),
    [
        ({"COD": 600}, "also needs TKN, NH4"),
        (LAB | {"TKM": 3}, 'Did you mean "TKN"'),
        (LAB | {"NH4": 59}, "less than nothing for S_ND"),
        (LAB | {"soluble_COD": 590}, "less than nothing for X_S"),
        (LAB | {"COD": "600 m3"}, "wrong kind of unit"),
    ],
)
def test_analyses_that_make_no_influent_are_refused(tmp_path, run_twin, lab, words):
    ran = run_twin("check", lab_plant(tmp_path, lab))
    assert ran.status == 2
    assert words in ran.err
