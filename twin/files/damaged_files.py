"""Keeping a damaged file aside, so that somebody can still read what is left of it."""

from itertools import chain, count
from pathlib import Path


def set_aside(path: Path) -> Path:
    """Returns its new path. One that was set aside earlier stays too."""
    suffixes = chain([".damaged"], (f".damaged-{number}" for number in count(2)))
    return path.replace(next(free for free in map(path.with_suffix, suffixes) if not free.exists()))


def was_set_aside(path: Path) -> bool:
    return path.with_suffix(".damaged").exists()
