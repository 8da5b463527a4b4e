"""The reader of recordings, on text that a test gives."""

import pytest

from connectors.recordings import Hints, read_recording


@pytest.fixture(params=["line by line", "by pandas"])
def read(request, tmp_path, monkeypatch):
    """Short files and long ones are cut in different ways, and each form must read alike in both."""
    if request.param == "by pandas":
        monkeypatch.setattr("connectors.recordings.table_body.FEW_LINES", 0)

    def read(content, **hints):
        path = tmp_path / "export.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, Hints(**hints))

    return read
