"""What `twin steady` prints."""

from pathlib import Path

STORED = Path(__file__).parent.parent / "files" / "stored"


def test_steady_prints_signals_and_kpis_with_their_units(run_twin):
    lines = run_twin("steady", STORED / "tank-1.yaml", "--solver", "cvodes").out.splitlines()
    assert ["effluent.S_NH", "10", "10", "g/m3"] in [line.split() for line in lines]
    assert ["removed_kg", "30", "kg", "N"] in [line.split() for line in lines]
