"""Writing a file: refused early where that cannot be done, and never seen half written."""

import os
import time
from contextlib import suppress
from pathlib import Path

from twin.files.errors import InputError


def write_whole(path: Path, text: str, *, private: bool = False) -> None:
    """Readers find the old file or the new one, even after a power cut."""
    partial = path.with_name(f"{path.name}.part")
    with partial.open("w", encoding="utf-8") as file:
        if private:
            partial.chmod(0o600)
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    for _ in range(20 if os.name == "nt" else 0):  # Windows refuses while a reader has the old file open
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(0.05)
    partial.replace(path)


def require_writable(*paths: Path | None) -> None:
    """Refuse before the work, not after it."""
    for path in filter(None, paths):
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}.")
