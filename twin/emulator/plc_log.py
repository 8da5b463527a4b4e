"""The emulated PLC's own account of what was written to it and what it did, in the tags' units."""

import json
import math
from collections.abc import Mapping
from typing import TextIO


class PlcLog:
    """A file with a line of JSON for each write to the emulated PLC and each change in it."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._clock = 0.0
        self._last: dict[str, str] = {}

    def write(self, tag: str, value: float) -> None:
        self._line("write", tag, value)

    def scan(self, clock: float, values: Mapping[str, float]) -> None:
        self._clock = clock
        for tag, value in values.items():
            if self._last.get(tag) != (text := f"{value:.9g}"):
                self._last[tag] = text
                self._line("change", tag, float(text))

    def _line(self, event: str, tag: str, value: float) -> None:
        entry = {"event": event, "clock": self._clock, "tag": tag}
        entry["value"] = value if math.isfinite(value) else None
        print(json.dumps(entry), file=self._file, flush=True)
