"""The worker that writes checkpoints."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from twin.following import checkpoint
from twin.live.faults import FaultFlag
from twin.live.running_twin import RunningTwin


class CheckpointWriter:
    """Writes checkpoints from a thread of its own, so that a slow disk delays no tick."""

    def __init__(self, folder: Path, fault: FaultFlag) -> None:
        self._folder = folder
        self._fault = fault
        self._thread = ThreadPoolExecutor(1)
        self._last = -math.inf
        self._saving: Future[None] | None = None

    def offer(self, twin: RunningTwin, *, urgent: bool) -> None:
        """Unless `urgent`, at most once a second."""
        is_due = urgent or time.monotonic() - self._last >= 1
        is_busy = self._saving is not None and not self._saving.done()
        if is_due and not is_busy:
            self._last = time.monotonic()
            self._saving = self._thread.submit(self._write, twin.checkpoint())

    def write_now(self, twin: RunningTwin) -> None:
        """It waits for the disk. A model that has never seen its plant has no state to keep."""
        if twin.live_model.is_dated:
            self._saving = self._thread.submit(self._write, twin.checkpoint())
            self._saving.result()

    def close(self, twin: RunningTwin) -> None:
        self._thread.shutdown()
        if self._saving:
            self._write(twin.checkpoint())

    def _write(self, state: checkpoint.Checkpoint) -> None:
        try:
            checkpoint.save(self._folder, state)
        except OSError as error:
            self._fault.report(f"The checkpoint cannot be written: {error.strerror}.")
        else:
            self._fault.report(None)
