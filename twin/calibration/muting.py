"""Silence for the warnings that a calibration's trials and drafts would repeat."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def muted(log: logging.Logger) -> Iterator[None]:
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
