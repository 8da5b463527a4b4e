import pytest

from connectors.recordings import Hints, read_recording


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        path = tmp_path / "export.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, Hints(**hints))

    return read
