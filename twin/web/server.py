"""The web server, which serves the API from a thread of its own, within bounds that protect the tick."""

import logging
import os
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from twin.plant.loading import Plant
from twin.plant.schema.site import Http
from twin.web.access import Access, is_loopback
from twin.web.listener import BoundedListener
from twin.web.pacing import PacedRequests
from twin.web.routes.session import add_session_routes
from twin.web.sessions import Sessions
from twin.web.turns import TakingTurns
from twin.web.users import load_users

log = logging.getLogger(__name__)


def listen(block: Http, *, or_any_port: bool = False) -> socket.socket:
    family = socket.AF_INET6 if ":" in block.host else socket.AF_INET
    try:
        return socket.create_server((block.host, block.port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        if or_any_port:
            return listen(block.model_copy(update={"port": 0}))
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number).lower() if number > 0 else "no such host"
        hint = "Choose another with --set http.port=N; 0 takes a free one."
        raise block.error("port", f"cannot listen on {block.host}:{block.port}: {cause}. {hint}") from None


class WebServer:
    """The service's socket, with its TLS and sign-in. It refuses a set-up that would be open to a network."""

    def __init__(self, plant: Plant, folder: Path, *, or_any_port: bool = False) -> None:
        block = plant.file.http
        self._block = block
        required = block.sign_in or not is_loopback(block.host)
        if not load_users(folder) and required:
            key = "sign_in" if block.sign_in else "host"
            raise block.error(
                key, "this needs sign-in, and there is no user yet. Add one with `twin user add`."
            )
        self._tls = _tls_files(block, plant.path.parent)
        if not (self._tls or is_loopback(block.host)):
            log.warning("Without http.certificate, passwords and tokens cross the network unencrypted.")
        self.listener = BoundedListener(listen(block, or_any_port=or_any_port))
        host, port = self.listener.getsockname()[:2]
        scheme = "https" if self._tls else "http"
        self.url = f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
        self.sessions = Sessions(folder, port, required=required, secure=bool(self._tls))

    @contextmanager
    def serving(self, api: FastAPI) -> Iterator[None]:
        add_session_routes(api, self.sessions)
        # It warns of each malformed request, with which a client could fill the log.
        logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
        names = [self._block.host, *self._block.names]
        config = uvicorn.Config(
            PacedRequests(Access(TakingTurns(api, self.listener), self.sessions, names)),
            loop="asyncio",  # uvloop, if it were installed, would accept past the listener's bound
            log_config=None,
            access_log=False,
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
            ssl_certfile=self._tls and self._tls[0],
            ssl_keyfile=self._tls and self._tls[1],
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([self.listener],), name="http", daemon=True)
        thread.start()
        try:
            yield
        finally:
            server.should_exit = True
            thread.join(1)
            self.listener.drop_all()  # which also ends the work on their requests
            thread.join(4)


def _tls_files(block: Http, beside: Path) -> tuple[Path, Path] | None:
    if not (block.certificate or block.key):
        return None
    certificate = beside / (block.certificate or "")
    key = beside / block.key if block.key else certificate
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError:
        raise block.error(
            "certificate", "it and the key must be PEM files that match, with no password."
        ) from None
    return certificate, key
