"""An HTTP server on loopback, for the answers that no real server here can be made to give."""

import ssl
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


@dataclass(frozen=True)
class Received:
    path: str
    headers: Message
    body: bytes
    time: float


@contextmanager
def mock_server(certificate=None):
    """Its `answer` is a status, a body and perhaps headers, or a function that makes them of a request."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = Received(self.path, self.headers, sent, time.monotonic())
            server.requests.append(request)
            status, body, *more = server.answer(request) if callable(server.answer) else server.answer
            self.send_response_only(status)
            for name, value in dict(*more, **{"Content-Length": str(len(body))}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        server.answer = (204, b"")
        server.url = f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
        if certificate:
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(certificate)
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def http_mock():
    with mock_server() as server:
        yield server
