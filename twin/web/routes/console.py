"""The routes of the console's files, and of the plant's description from which it draws itself."""

from pathlib import Path

from fastapi import FastAPI, HTTPException, Response

from twin.live.service import Service
from twin.web.describe import describe
from twin.web.plant_description import PlantDescription
from twin.web.refusals import refusals

FOLDER = Path(__file__).parents[1] / "console"
# Windows takes media types from its registry, where a script can be plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def add_console_routes(api: FastAPI, service: Service) -> None:
    files = {path.name: path for path in FOLDER.iterdir() if path.suffix in _TYPES}

    @api.get("/console/{name}", include_in_schema=False)
    def file(name: str) -> Response:
        if not (path := files.get(name)):
            raise HTTPException(404, "The console has no such file.")
        return Response(path.read_bytes(), 200, {"Cache-Control": "no-cache"}, _TYPES[path.suffix])

    @api.get("/", include_in_schema=False)
    def page() -> Response:
        return file("index.html")

    @api.get(
        "/api/v1/plant",
        summary="The flowsheet, instruments, controllers, knobs and limits",
        response_model_exclude_unset=True,
        responses=refusals(401, 503),
    )
    def plant() -> PlantDescription:
        return describe(service.twin, service.revisions.running.version)
