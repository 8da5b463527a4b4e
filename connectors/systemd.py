"""Tells systemd that a service is ready, and feeds its watchdog. Anywhere else it does nothing."""

import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def supervised(is_alive: Callable[[], bool]) -> Iterator[None]:
    """The watchdog is fed only while `is_alive`, so a loop that hangs gets its process restarted."""
    ended = threading.Event()

    def feed(interval: float) -> None:
        while not ended.wait(interval):
            if is_alive():
                _notify("WATCHDOG=1")

    _notify("READY=1")
    if seconds := _watchdog_seconds():
        threading.Thread(target=feed, args=[seconds / 4], name="systemd", daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        _notify("STOPPING=1")


def _watchdog_seconds() -> float:
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    own = str(os.getpid())
    is_ours = os.environ.get("WATCHDOG_PID", own) == own
    return int(microseconds) / 1e6 if microseconds.isdecimal() and is_ours else 0


def _notify(message: str) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")) or not hasattr(socket, "AF_UNIX"):
        return
    # If the message is lost, systemd's own timeout says so.
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.settimeout(1)
        channel.sendto(message.encode(), f"\0{address[1:]}" if address.startswith("@") else address)
