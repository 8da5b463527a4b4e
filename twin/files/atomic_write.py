"""Writing a file so that it is never seen half written."""

import os
import time
from contextlib import suppress
from pathlib import Path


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
