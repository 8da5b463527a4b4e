"""When a long-running command ends: after its span, or on a signal."""

import asyncio
import math
import signal
from collections.abc import Callable, Coroutine
from typing import Any

from twin.files.errors import InputError
from twin.files.units import parse_span

# On Windows nothing can send SIGTERM, and Ctrl-Break stands in for it.
_SIGNALS = (signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGTERM))


def days(span: str | None, flag: str = "--for") -> float:
    try:
        return parse_span(span) if span else math.inf
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def until_signal(work: Callable[[], Coroutine[Any, Any, None]], stopping: asyncio.Event) -> None:
    """Ctrl-C and SIGTERM ask the work to end in good order."""

    async def run() -> None:
        loop = asyncio.get_running_loop()
        for number in _SIGNALS:
            signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stopping.set))
        await work()

    before = {number: signal.getsignal(number) for number in _SIGNALS}
    try:
        asyncio.run(run())
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
