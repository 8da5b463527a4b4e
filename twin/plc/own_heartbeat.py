"""The numbers that the twin writes as its heartbeat, and how it tells them from another twin's."""

import math
import random
import socket
import zlib
from collections import deque
from pathlib import Path

HEARTBEAT_WRAP = 30_000  # fits a 16-bit tag
SIGNATURES = 250
BEATS_KEPT = 60  # half of the numbers that bear one signature


def signature_of(folder: Path) -> int:
    """The same after a restart, and most likely another for any other twin. It is never 0."""
    return 1 + zlib.crc32(repr((socket.gethostname(), folder.resolve())).encode()) % (SIGNATURES - 1)


class OwnHeartbeat:
    """Our heartbeat over one connection.

    It answers with the PLC's own count, which shows the PLC that we have read that scan. Where writes show
    late, several are under way at once, and another twin's answers would be among the same numbers. So there
    each beat leaves our `signature` as its remainder, by which a restarted twin also knows its earlier beats.
    """

    def __init__(self, signature: int = 1) -> None:
        self._signature = signature
        self.last = -1.0
        self.has_shown = False  # then no beat of an earlier connection is still under way
        self._signed: deque[float] = deque(maxlen=BEATS_KEPT)

    def answer(self, plc_count: float) -> float:
        count = math.floor(plc_count) % HEARTBEAT_WRAP
        self.last = count if count != self.last else count + 1
        return self.last

    def toggle(self, held: float) -> float:
        """For a tag that is too small for a count."""
        self.last = int(held != 1)
        return self.last

    def sign(self) -> float:
        # A copy of this machine has our signature, but not our place among its numbers.
        start = self._signature + random.randrange(0, HEARTBEAT_WRAP, SIGNATURES)
        self.last = ((self._signed[-1] if self._signed else start) + SIGNATURES) % HEARTBEAT_WRAP
        self._signed.append(self.last)
        return self.last

    def is_ours(self, beat: float) -> bool:
        is_earlier = not self.has_shown and beat % SIGNATURES == self._signature
        return beat == self.last or beat in self._signed or is_earlier
