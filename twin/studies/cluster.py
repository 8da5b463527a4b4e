"""Spreads tasks over the workers of a Dask cluster, and outlasts the loss of some of them."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module, metadata
from typing import Any, TypeVar

from twin.files.errors import InputError, RunError

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 60.0  # with no worker at all
POLL_SECONDS = 0.5

Task = TypeVar("Task")
Done = TypeVar("Done")
log = logging.getLogger(__name__)
# CasADi's symbols are not safe on several threads, and one task already uses all of a machine's cores.
_one_at_a_time = threading.Lock()


class Cluster:
    """A connection to a Dask cluster."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    @property
    def workers(self) -> int:
        """How many there are now; if none, it waits for the first."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        if not self._client.nthreads():
            log.warning("Waiting up to %.0f s for a worker to join %s.", PATIENCE_SECONDS, self._address)
        while not (count := len(self._client.nthreads())):
            if time.monotonic() > deadline:
                raise RunError(f"--cluster: there is no worker. Start one: dask worker {self._address}")
            time.sleep(POLL_SECONDS)
        return count

    def map(
        self,
        work: Callable[[Task], Done],
        tasks: Sequence[Task],
        progress: Callable[[float], None] | None = None,
    ) -> Iterator[Done]:
        """The results in order. The scheduler gives a lost worker's tasks to the others."""
        jobs = (partial(_on_worker, _version(), work, task) for task in tasks)
        futures = deque(self._client.submit(job, pure=False) for job in jobs)
        while futures:
            yield self._result(futures.popleft())
            if progress:
                progress(1 - len(futures) / len(tasks))

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=POLL_SECONDS)
            except TimeoutError:
                _ = self.workers


@contextmanager
def connect(address: str | None) -> Iterator[Cluster | None]:
    """With no address there is no cluster, and Dask need not be installed."""
    if address is None:
        yield None
        return
    client = _client(address)
    lost = import_module("distributed").KilledWorker, import_module("distributed").CancelledError
    chatter = logging.getLogger("distributed.client")  # would log tracebacks for a lost scheduler
    was_disabled = chatter.disabled
    chatter.disabled = True
    try:
        with client:
            yield Cluster(client, address)
    except (*lost, OSError, ImportError) as error:
        problem = str(error).partition("\n")[0]
        raise RunError(f"--cluster: {address} could not finish the study: {problem}") from None
    finally:
        chatter.disabled = was_disabled


def _client(address: str) -> Any:
    host, _, port = address.removeprefix("tcp://").removeprefix("tls://").rpartition(":")
    if not (host and "/" not in host and port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(
            f'--cluster: expected a scheduler\'s address, as in tcp://HOST:8786, not "{address}".'
        )
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--cluster needs Dask. Install it: pip install 'wastewater-twin[cluster]'") from None
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, TypeError) as error:  # TypeError: TLS without certificates
        raise RunError(f"--cluster: cannot reach a Dask scheduler at {address}: {error}") from None


def _version() -> str:
    return metadata.version("wastewater-twin")


def _on_worker(version: str, work: Callable[[Task], Done], task: Task) -> Done:
    if _version() != version:
        raise RunError(f"--cluster: a worker has wastewater-twin {_version()}, and this is {version}.")
    with _one_at_a_time:
        return work(task)
