"""The last release, unpacked from git so that it can run beside this tree."""

import atexit
import io
import subprocess
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import THIS_TREE, Cost, Skipped, least_of

RELEASE = "10b6e7b"


@cache
def release_tree() -> Path:
    """A folder with the release's code, which lasts until this process ends."""
    scratch = TemporaryDirectory(prefix="twin-release-")
    atexit.register(scratch.cleanup)
    folder = Path(scratch.name).resolve()
    unpack(RELEASE, folder)
    return folder


def in_turns(measure: Callable[[Path], Cost], rounds: int = 1) -> tuple[Cost, Cost]:
    """The least cost in this tree and in the release's. They take turns, since a machine's speed drifts."""
    pairs = [(measure(THIS_TREE), measure(release_tree())) for _ in range(rounds)]
    return least_of([now for now, _ in pairs]), least_of([before for _, before in pairs])


def unpack(commit: str, folder: Path) -> str:
    """Writes a commit's files into `folder`, and returns its full hash."""
    full = _git(commit, "rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    zipfile.ZipFile(io.BytesIO(_git(commit, "archive", "--format=zip", full))).extractall(folder)
    return full


def _git(commit: str, *arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=THIS_TREE, capture_output=True, check=False)
    except FileNotFoundError:
        raise Skipped(f"git is needed to unpack commit {commit}.") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip()
        raise Skipped(f"a full clone with commit {commit} is needed. git says: {cause}")
    return done.stdout
