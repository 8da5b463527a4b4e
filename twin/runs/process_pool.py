"""Worker processes for a study whose runs cannot be members of one ensemble."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any


@contextmanager
def process_pool(workers: int, prepare: Callable[..., None], *setting: Any) -> Iterator[ProcessPoolExecutor]:
    """Each worker first calls `prepare(*setting)`. An error or Ctrl-C drops the work that still waits."""
    pool = ProcessPoolExecutor(workers, get_context("spawn"), prepare, setting)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
