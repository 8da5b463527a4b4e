"""Posts JSON to a URL from a thread of its own, in order, and tries again while the receiver is down."""

import json
import logging
import queue
import ssl
import threading
import urllib.request
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError

from connectors.retry_after import retry_after

MAX_WAITING = 200
LONGEST_WAIT = 60.0  # seconds between tries
TRIES = 20
_PASSING = (408, 425, 429)  # beside the 5xx, the answers after which another try may succeed

log = logging.getLogger(__name__)


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """A handler that refuses redirects.

    A redirect would turn the POST into a GET, and lose the message without an error.
    """

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Webhook:
    """A URL to which messages are posted in the background.

    The URL may hold a secret, so it is never shown.
    """

    def __init__(self, url: str, ca_certificate: Path | None = None) -> None:
        self._url = url
        tls = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=ca_certificate))
        self._opener = urllib.request.build_opener(_NoRedirect, tls)
        self._is_down = False
        self._waiting: queue.Queue[dict[str, Any] | None] = queue.Queue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="webhook", daemon=True)
        self._thread.start()

    def post(self, message: dict[str, Any]) -> None:
        if self._waiting.qsize() < MAX_WAITING:
            self._waiting.put(message)
        else:
            log.warning("A message is not sent: %d wait for the alarm webhook already.", MAX_WAITING)

    def close(self) -> None:
        self._waiting.put(None)
        self._thread.join(2)
        self._closing.set()

    def _run(self) -> None:
        while not self._closing.is_set() and (message := self._waiting.get()) is not None:
            self._deliver(message)

    def _deliver(self, message: dict[str, Any]) -> None:
        for attempt in range(TRIES):
            pause = min(0.5 * 2**attempt, LONGEST_WAIT)
            try:
                self._send(message)
            except HTTPError as answer:
                answer.close()
                if answer.code < 500 and answer.code not in _PASSING:
                    log.warning("The alarm webhook refuses a message (%d). Check its URL.", answer.code)
                    return
                self._report_down(str(answer.code))
                pause = max(pause, retry_after(answer.headers))
            except (OSError, HTTPException, ValueError) as error:
                self._report_down(_cause(error))
            else:
                self._is_down = False
                return
            if self._closing.wait(pause):
                return
        log.warning("A message is given up: the alarm webhook has failed %d times.", TRIES)

    def _send(self, message: dict[str, Any]) -> None:
        body = json.dumps(message).encode()
        request = urllib.request.Request(self._url, body, {"Content-Type": "application/json"})
        try:
            self._opener.open(request, timeout=10).close()
        except HTTPError as answer:
            if answer.code != 400 or "priority" not in message:
                raise
            answer.close()
            # Mattermost has a key of this name for an object of its own, and refuses a word there.
            self._send({key: value for key, value in message.items() if key != "priority"})

    def _report_down(self, cause: str) -> None:
        if not self._is_down:
            log.warning("The alarm webhook fails (%s). Trying again.", cause)
        self._is_down = True


def _cause(error: Exception) -> str:
    if isinstance(getattr(error, "reason", None), ssl.SSLCertVerificationError):
        return "its certificate is not trusted; for a private authority, give console.webhook_ca_certificate"
    return type(error).__name__
