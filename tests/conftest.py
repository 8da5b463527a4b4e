"""Settings and fixtures for every test."""

import os
import shutil
import tempfile

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; numpy reads it when it is imported

# Each comes before those that import it, or pytest cannot rewrite its assertions.
pytest_plugins = ["tests.command", "tests.processes", "tests.influxd", "tests.standin", "tests.http_mock"]


def pytest_configure(config):
    """One fresh kernel cache for the run. Workers and child processes inherit it."""
    if hasattr(config, "workerinput") and "TWIN_CACHE_DIR" in os.environ:
        return
    folder = tempfile.mkdtemp(prefix="twin-cache-")
    patch = pytest.MonkeyPatch()
    patch.setenv("TWIN_CACHE_DIR", folder)
    config.add_cleanup(patch.undo)
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
