"""The seven-tank plant in ASM2d against its published steady state."""

import pytest

import twin

# A MATLAB run, in QSD-Group/EXPOsan: exposan/bsm1/data/matlab_exported_data_asm2d.xlsx.
PUBLISHED = {
    "tank7.S_O2": 3.1517,
    "tank7.S_NH4": 3.0099,
    "tank7.S_NO3": 11.6625,
    "tank7.S_PO4": 6.9291,
    "tank7.X_PAO": 214.9657,
    "tank7.X_PP": 64.5339,
    "tank7.X_AUT": 118.3582,
    "effluent.TSS": 12.8852,
}


@pytest.fixture(scope="module")
def steady():
    plant = twin.load_plant("a2o", ["reference"])
    assert not any(getattr(unit, "initial", None) for unit in plant.file.units.values())
    return twin.steady(plant)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_steady_state_is_found_from_empty_tanks(steady, name):
    assert steady.final[name] == pytest.approx(PUBLISHED[name], rel=1e-3)


def test_the_sludge_age_is_the_solids_in_the_tanks_over_those_that_leave(steady):
    final = steady.final
    held = sum((1000 if n < 5 else 1333) * final[f"tank{n}.TSS"] for n in range(1, 8))
    lost = 385 * final["settler.layer10.TSS"] + (18446 - 385) * final["effluent.TSS"]
    assert (final["tank1.SRT"], steady.units["tank1.SRT"]) == (pytest.approx(held / lost), "d")
    assert final["tank1.aerobic_SRT"] == pytest.approx(held / lost / 2, rel=2e-3)
