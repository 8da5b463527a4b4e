"""`twin inspect`, which shows how a recording is read."""

from dataclasses import fields

import pytest

from connectors.recordings import Hints
from tests.needs import shared_data

# Real exports: rows, first and last time, a column and its mean, and the bad cells of all columns.
EXPORTS = {
    "boulder-ammonia.csv":
        (16991, "2019-01-01T00:05:00", "2019-02-28T23:55:00", "AB3.Z7.Ammonia.mg.N.L", 4.336795, 0),
    "exports/mines-batch-reactor.csv":
        (75, "2017-01-27T00:09:57", "2017-01-27T12:29:57", "BIO_1.TSS.PROCESS_VALUE", 4439.773333, 0),
    "exports/eindhoven-historian.txt":
        (432, "2013-01-01T00:05:00", "2013-01-02T12:00:00", "Flow_total", 13722.745973, 7776),
    "exports/pileaute-spectrometer.par":
        (1096, "2020-01-31T21:44:00", "2020-02-01T15:59:00", "CODeq [mg/l]3750.00-0.00_1", 439.161633, 0),
    "exports/nivus-flow-logger.txt":
        (904, "2014-03-27T10:04:00", "2014-03-28T16:16:00", "Durchfluss [l/s]", 0.877837, 16711),
    "wik-lithium-pulse.csv": (36, "-PT40S", "PT1500S", "li_out_g_per_m3", 0.6665, 0),
}  # fmt: skip
NOTES = {"exports/pileaute-spectrometer.par": ['Status holds "Failure"']}
LAB = "Datum;NH4\n;mg/l\n01/02/2024;1,5\n01/03/2024;<0,05\n01/04/2024;Bad\n01/05/2024;2,5\n01/06/2024;\n"


@pytest.fixture
def lab(tmp_path):
    (path := tmp_path / "prøver.csv").write_text(LAB)
    return path


@pytest.mark.parametrize("name", EXPORTS)
def test_real_export_is_read_rightly_with_no_flags(run_twin, name):
    rows, start, end, column, mean, bad = EXPORTS[name]
    seen = run_twin("inspect", shared_data(name), "--json").json
    assert (seen["rows"], seen["start"], seen["end"]) == (rows, start, end)
    assert [note.partition(", and")[0] for note in seen["notes"]] == NOTES.get(name, [])
    assert seen["columns"][column]["mean"] == pytest.approx(mean, abs=1e-6)
    assert sum(own["bad"] for own in seen["columns"].values()) == bad


def test_ambiguous_file_gives_status_2_and_the_flag_that_settles_it(run_twin, lab):
    ran = run_twin("inspect", lab)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"{lab}:3: ") and "--date-order dmy" in ran.err


def test_mean_leaves_out_bad_and_empty_cells_and_limits(run_twin, lab):
    seen = run_twin("inspect", lab, "--date-order", "dmy", "--json").json["columns"]["NH4"]
    counts = {"count": 2, "bad": 1, "empty": 1, "below": 1, "above": 0}
    assert seen == {"unit": "mg/l", **counts, "mean": 2, "min": 1.5, "max": 2.5}
    table = run_twin("inspect", lab, "--date-order", "dmy").out.splitlines()
    assert ["NH4", "mg/l", "2", "1", "1", "1", "2", "1.5", "2.5"] in [line.split() for line in table]


def test_plain_copy_needs_no_flags_and_reads_the_same(run_twin, lab, tmp_path):
    first = run_twin("inspect", lab, "--date-order", "dmy", "--out", tmp_path / "plain.csv", "--json").json
    second = run_twin("inspect", tmp_path / "plain.csv", "--json").json
    assert (second["end"], second["columns"]["NH4 [mg/l]"]) == (first["end"], first["columns"]["NH4"])


def test_recording_is_never_overwritten_by_its_copy(run_twin, lab):
    assert run_twin("inspect", lab, "--date-order", "dmy", "--out", lab).status == 2
    assert lab.read_text() == LAB


def test_every_hint_has_a_flag(run_twin):
    usage = run_twin("inspect", "--help").out
    without = [hint.name for hint in fields(Hints) if f"--{hint.name.replace('_', '-')} " not in usage]
    assert without == ["plant_zone"]  # which comes from the plant file, and only shapes messages
