"""What a test needs from outside the checkout."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"


def missing(reason):
    """Skip for want of a program or a file; in CI that is a failure."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def shared_data(name):
    """A third party's recording. Not everybody can install these, so without their folder CI skips too."""
    if not SHARED_DATA.is_dir():
        pytest.skip(f"needs ../shared/data/{name}; that folder is not part of the project")
    if not (path := SHARED_DATA / name).exists():
        missing(f"needs {name}, which is missing from ../shared/data")
    return path
