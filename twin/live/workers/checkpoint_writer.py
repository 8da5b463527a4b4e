"""Writes checkpoints from a thread of its own, so that a slow disk delays no tick."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from twin.following import checkpoint
from twin.live.journal import Journal
from twin.live.running_twin import RunningTwin


class CheckpointWriter:
    def __init__(self, folder: Path, journal: Journal) -> None:
        self._folder = folder
        self._journal = journal
        self._thread = ThreadPoolExecutor(1)
        self._last = -math.inf
        self._saving: Future[None] | None = None

    def offer(self, running_twin: RunningTwin, *, urgent: bool) -> None:
        """Unless `urgent`, at most once a second."""
        if (urgent or time.monotonic() - self._last >= 1) and (not self._saving or self._saving.done()):
            self._last = time.monotonic()
            self._saving = self._thread.submit(self._write, running_twin.checkpoint())

    def close(self, running_twin: RunningTwin) -> None:
        self._thread.shutdown()
        if self._saving:
            self._write(running_twin.checkpoint())

    def _write(self, state: checkpoint.Checkpoint) -> None:
        trouble = None
        try:
            checkpoint.save(self._folder, state)
        except OSError as error:
            trouble = f"The checkpoint cannot be written: {error.strerror}."
        self._journal.condition("checkpoint", trouble, "The checkpoint is written again.")
