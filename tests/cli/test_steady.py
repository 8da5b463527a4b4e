"""What `twin steady` prints."""

from pathlib import Path

STORED = Path(__file__).parent.parent / "files" / "stored"


def test_steady_prints_signals_and_kpis_with_their_units(run_twin):
    lines = run_twin("steady", STORED / "tank-1.yaml", "--solver", "cvodes").out.splitlines()
    rows = [" ".join(line.split()) for line in lines]
    assert "Ammonium in Effluent 10 10 g N/m3 effluent.S_NH" in rows
    assert "Removed kg 30 kg N removed_kg" in rows
