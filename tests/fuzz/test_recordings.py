"""A damaged recording is read, with its sound rows right, or is refused with a cause."""

import io
import zipfile
from datetime import datetime, timedelta
from random import Random

import numpy as np
import openpyxl
import pytest

from connectors.recordings import RecordingError, read_recording
from tests.fuzz.damage import ODD, batches, damage_bytes

START = datetime.fromisoformat("2026-03-13T00:00")
ROWS = [(START + timedelta(minutes=5 * n), n + 0.25, 1000 + n) for n in range(40)]
TEXTS = [
    "time,nh4 [mg/L],flow\n" + "".join(f"{time.isoformat()}Z,{a},{b}\n" for time, a, b in ROWS),
    "Export\r\nZeit;nh4;flow\r\n"
    + "".join(f"{time:%d.%m.%Y %H:%M};{str(a).replace('.', ',')};{b}\r\n" for time, a, b in ROWS),
    "time\ttag\tvalue\tquality\n" + "".join(f"{time}\tnh4\t{a}\tGood\n" for time, a, _ in ROWS),
]


def sound_workbook():
    book, whole = openpyxl.Workbook(), io.BytesIO()
    for row in [("time", "nh4", "flow"), *ROWS]:
        book.active.append(row)
    book.save(whole)
    return whole


def workbook(random):
    """Damage goes into the XML, since the zip file's checksum would catch any outside it."""
    damaged = io.BytesIO()
    with zipfile.ZipFile(sound_workbook()) as source, zipfile.ZipFile(damaged, "w") as target:
        victim = random.choice([name for name in source.namelist() if name.startswith(("xl/w", "xl/s", "["))])
        for name in source.namelist():
            target.writestr(
                name, damage_bytes(source.read(name), random) if name == victim else source.read(name)
            )
    return damaged.getvalue()


def read(path, seed):
    try:
        return read_recording(path)
    except RecordingError as error:
        assert str(error).startswith(str(path)) and len(str(error)) < 2000, seed
    except Exception as error:
        error.add_note(f"seed {seed}")
        raise


@batches(160, 5000)
def test_a_damaged_recording_is_read_in_order_or_refused(tmp_path, seeds):
    path, opened = tmp_path / "damaged", 0
    for seed in seeds:
        random = Random(seed)
        path.write_bytes(damage_bytes(TEXTS[seed % 3].encode(), random) if seed % 8 else workbook(random))
        if recording := read(path, seed):
            opened += 1
            assert np.isfinite(recording.seconds).all() and (np.diff(recording.seconds) > 0).all(), seed
            assert not any(np.isinf(column.values).any() for column in recording.columns.values()), seed
    assert len(seeds) / 4 < opened < len(seeds)


@pytest.mark.parametrize(
    ("limit", "refusal"), [("MAX_ROWS", "more than 20 rows"), ("MAX_OTHER_BYTES", "unpacks to over")]
)
def test_a_workbook_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit, refusal):
    monkeypatch.setattr(f"connectors.recordings.workbook.{limit}", 20)
    (tmp_path / "large.xlsx").write_bytes(sound_workbook().getvalue())
    with pytest.raises(RecordingError, match=refusal):
        read_recording(tmp_path / "large.xlsx")


@pytest.mark.parametrize("column", [0, 2])
def test_one_odd_cell_changes_no_other_row(tmp_path, column):
    for odd in ODD:
        rows = [line.split(",") for line in TEXTS[0].splitlines()]
        rows[20][column] = str(odd)
        (tmp_path / "odd.csv").write_text("\n".join(map(",".join, rows)), errors="replace")
        if recording := read(tmp_path / "odd.csv", repr(odd)[:40]):
            values = recording.find("nh4").values.tolist()
            assert [value for value in values if value != 19.25] == [a for _, a, _ in ROWS if a != 19.25], odd
