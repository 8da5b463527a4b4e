"""Serves the API from a thread of its own, so that no request can delay a tick."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI

from twin.plant.blocks.site import Http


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


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


@contextmanager
def serving(api: FastAPI, listener: socket.socket) -> Iterator[None]:
    config = uvicorn.Config(
        api, log_config=None, access_log=False, lifespan="off", timeout_graceful_shutdown=1
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(5)
