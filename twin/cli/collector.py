"""Keeps Python's garbage collector out of a command's start and end, where it takes a third of the time."""

import atexit
import gc
from functools import cache

OBJECTS_AT_START = 250_000  # about what the imports and a plant's files make, and nearly all of it lasts


@cache
def spare_the_collector() -> None:
    """The first collection comes late, and what it leaves is never searched again. At exit there is none."""
    usual = gc.get_threshold()

    def resume(phase: str, info: dict[str, int]) -> None:
        if phase == "stop":
            gc.freeze()
            gc.set_threshold(*usual)
            gc.callbacks.remove(resume)

    gc.set_threshold(OBJECTS_AT_START)
    gc.callbacks.append(resume)
    atexit.register(gc.freeze)
