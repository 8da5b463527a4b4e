"""History files that are damaged, newer or somebody else's."""

import pytest

from connectors.history import HistoryError, Point, open_history
from tests.connectors.history.points import T0, files, sql


def test_a_folder_that_is_a_file_is_a_clear_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(HistoryError, match="Check the data folder"):
        open_history(tmp_path / "file", "p")


def overwrite_last_page(path):
    path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096)


def test_a_torn_spool_is_kept_and_gives_up_what_can_be_read(start, nowhere, tmp_path, caplog):
    history = start(nowhere)
    spool = tmp_path / "spool.sqlite"
    history.record(Point("reading", "nh4", T0 + number, 1.5) for number in range(2000))
    history.close(5)
    spool.write_bytes(torn := spool.read_bytes()[:60_000])
    assert 500 < start(nowhere).status().spooled < 2000
    assert [path.read_bytes() for path in tmp_path.glob("spool-*.damaged")] == [torn]
    assert "points were rescued" in caplog.text


FOREIGN = {
    "newer": (lambda path: sql(path, "PRAGMA user_version = 2"), "format 2 is newer"),
    "foreign": (lambda path: sql(path, "PRAGMA application_id = 0"), "not a wastewater-twin"),
}
DAMAGED = {
    "text": (lambda path: path.write_text("time,nh4\n" * 99), "move it away"),
    "truncated": (lambda path: path.write_bytes(path.read_bytes()[:5000]), "move it away"),
    "damaged": (overwrite_last_page, "move it away"),
}


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        pytest.param(name, *case, id=f"{name} {kind}")
        for name, cases in (("history", FOREIGN | DAMAGED), ("spool", FOREIGN))
        for kind, case in cases.items()
    ],
)
def test_an_unusable_file_is_a_clear_error_and_is_left_alone(start, nowhere, tmp_path, name, spoil, message):
    settings = nowhere if name == "spool" else None
    start(settings).close(5)
    spoil(tmp_path / f"{name}.sqlite")
    before = files(tmp_path)
    with pytest.raises(HistoryError, match=message):
        start(settings)
    assert files(tmp_path) == before
