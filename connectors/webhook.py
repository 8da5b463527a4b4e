"""Posts JSON to a URL from a thread of its own, in order, and tries again while the receiver is down."""

import json
import logging
import queue
import threading
import urllib.request
from http.client import HTTPException
from typing import Any

MAX_WAITING = 200
LONGEST_WAIT = 60.0  # seconds between tries
TRIES = 20

log = logging.getLogger(__name__)


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """A handler that refuses redirects.

    A redirect would turn the POST into a GET, and lose the message without an error.
    """

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Webhook:
    """A URL to which messages are posted in the background."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._waiting: queue.Queue[bytes | None] = queue.Queue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="webhook", daemon=True)
        self._thread.start()

    def post(self, message: dict[str, Any]) -> None:
        if self._waiting.qsize() < MAX_WAITING:
            self._waiting.put(json.dumps(message).encode())

    def close(self) -> None:
        self._waiting.put(None)
        self._thread.join(2)
        self._closing.set()

    def _run(self) -> None:
        opener = urllib.request.build_opener(_NoRedirect)
        was_down = False
        while (body := self._waiting.get()) is not None:
            request = urllib.request.Request(self._url, body, {"Content-Type": "application/json"})
            for attempt in range(TRIES):
                try:
                    opener.open(request, timeout=10).close()
                except (OSError, HTTPException, ValueError) as error:
                    if not was_down:  # the URL may hold a secret, so it is not shown
                        log.warning(
                            "The alarm webhook fails (%s). Trying again.",
                            getattr(error, "code", type(error).__name__),
                        )
                    was_down = True
                    if self._closing.wait(min(0.5 * 2**attempt, LONGEST_WAIT)):
                        return
                else:
                    was_down = False
                    break
