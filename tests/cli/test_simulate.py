"""What `twin simulate` writes."""

import csv
from pathlib import Path

import pytest

STORED = Path(__file__).parent.parent / "files" / "stored"


def test_simulate_writes_a_row_for_each_sample_and_ends_on_the_final_values(run_twin, tmp_path):
    options = "--for", "2h", "--every", "30min", "--solver", "cvodes", "--out", tmp_path / "run.csv"
    result = run_twin("simulate", STORED / "sbr-1.yaml", *options, "--json").json
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert next(iter(rows[0])) == "time_d"
    assert [float(row["time_d"]) * 24 for row in rows] == pytest.approx([0, 0.5, 1, 1.5, 2])
    assert float(rows[-1]["reactor.S_NH"]) == pytest.approx(result["final"]["reactor.S_NH"])
