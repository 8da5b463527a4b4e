"""The console's files, and the description of the plant from which it draws itself."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, HTTPException, Response

from twin.live.order_handler import OrderHandler
from twin.web.description import describe

FOLDER = Path(__file__).with_name("console")
# Windows takes media types from its registry, where a script can be plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def add_console_routes(api: FastAPI, order_handler: OrderHandler) -> None:
    files = {path.name: path for path in FOLDER.iterdir() if path.suffix in _TYPES}

    @api.get("/console/{name}", include_in_schema=False)
    def file(name: str) -> Response:
        if not (path := files.get(name)):
            raise HTTPException(404, "The console has no such file.")
        return Response(path.read_bytes(), 200, {"Cache-Control": "no-cache"}, _TYPES[path.suffix])

    @api.get("/", include_in_schema=False)
    def page() -> Response:
        return file("index.html")

    @api.get("/api/v1/plant", summary="The flowsheet, instruments, controllers, knobs and limits")
    def plant() -> dict[str, Any]:
        return describe(order_handler.running_twin) | {"version": order_handler.revision.version}
