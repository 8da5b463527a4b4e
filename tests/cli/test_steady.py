"""What `twin steady` prints."""

from pathlib import Path

STORED = Path(__file__).parent.parent / "files" / "stored"


def rows_of(ran):
    return [" ".join(line.split()) for line in ran.out.splitlines()]


def test_steady_prints_a_table_of_places_by_components(run_twin):
    command = "steady", "bsm1", "--scenario", "open-loop"
    rows = rows_of(run_twin(*command))
    assert any("Tank 1 Tank 2 Tank 3 Tank 4 Tank 5" in row for row in rows)
    assert any("7.918 8.344 5.548 2.967 1.733" in row and row.endswith("g N/m3 S_NH") for row in rows)
    assert len(rows) < 90
    assert rows[-1].startswith("--all lists ")


def test_on_request_it_prints_every_signal_and_kpi_with_its_unit(run_twin):
    rows = rows_of(run_twin("steady", STORED / "tank-1.yaml", "--solver", "cvodes", "--all"))
    assert "Ammonium in Effluent 10 10 g N/m3 effluent.S_NH" in rows
    assert "Removed kg 30 kg N removed_kg" in rows
