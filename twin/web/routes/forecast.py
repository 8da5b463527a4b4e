"""The routes of the rolling forecast and of what-ifs. Both work on copies, and change nothing."""

import asyncio
import json
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse

from twin.files.errors import InputError, RunError, suggest
from twin.forecasting.request import WhatIf
from twin.live.workers.forecaster import Forecaster, QueueFullError
from twin.web.csv_download import CSV_ANSWER, csv_download
from twin.web.refusals import DeclaredAnswers, refusal, refusals, sendable
from twin.web.routes.forecast_answers import ForecastAnswer, WhatIfAnswer
from twin.web.routes.kept_answers import KeptAnswers, as_csv
from twin.web.turns import ThisVisit

MAX_BYTES = 32_000
_WHAT_IF_REFUSALS: DeclaredAnswers = refusals(401, 403) | {
    413: refusal(f"The body has more than {MAX_BYTES:,} bytes"),
    422: refusal("A bad or too large question"),
    429: refusal("The queue is full"),
    503: refusal("No tick has run yet"),
}


_GONE: DeclaredAnswers = {404: refusal("No such answer is kept")}


def add_forecast_routes(api: FastAPI, current: Callable[[], Forecaster]) -> None:
    """`current` gives the forecaster, which is a new one after a change of mode or of the plant file."""

    kept = KeptAnswers()

    def kept_answer(key: str) -> str:
        if not (text := kept.find(key)):
            raise HTTPException(404, "That answer is no longer kept. Ask the question again.")
        return text

    @api.get(
        "/api/v1/what-if",
        summary="A what-if's answer again, by its id, until a restart or until many newer ones have come",
        response_model=WhatIfAnswer,
        responses=refusals(401, 422) | _GONE,
    )
    async def again(key: Annotated[str, Query(alias="id")]) -> Response:
        return Response(kept_answer(key), media_type="application/json")

    @api.get(
        "/api/v1/what-if.csv",
        summary="The same for a spreadsheet: totals, KPIs and signals, with labels and units",
        response_class=Response,
        responses=CSV_ANSWER | refusals(401, 422) | _GONE,
    )
    async def as_table(key: Annotated[str, Query(alias="id")]) -> Response:
        answer = json.loads(kept_answer(key))
        name = f"what-if-{answer['time'][:16].replace(':', '')}.csv"
        text = await asyncio.to_thread(as_csv, answer)
        return csv_download(name, iter([text]), is_for_people=True)

    @api.get(
        "/api/v1/forecast",
        summary="The latest rolling forecast: bands, and the risk to each limit",
        response_model=ForecastAnswer,
        responses=refusals(401, 422, 503),
    )
    async def rolling(signal: Annotated[list[str] | None, Query()] = None) -> Response:
        forecaster = current()
        if not (answer := forecaster.rolling()):
            raise HTTPException(503, f"There is no rolling forecast: {forecaster.problem}")
        bands = answer["bands"]
        for name in set(signal or ()) - bands.keys():
            raise HTTPException(422, f'There is no signal "{name}".{suggest(name, bands)}')
        return JSONResponse(answer | {"bands": {name: bands[name] for name in signal or bands}})

    @api.post(
        "/api/v1/forecast",
        summary='A what-if from the present state, beside "carry on as now"',
        response_model=WhatIfAnswer,
        responses=_WHAT_IF_REFUSALS,
        openapi_extra={"requestBody": {"required": True, "content": {"application/json": _schema()}}},
    )
    async def what_if(request: Request, visit: ThisVisit) -> Response:
        try:
            question = await _body(request)
            answer = await asyncio.wrap_future(current().ask(question, visit.check))
            return Response(kept.keep(answer), media_type="application/json")
        except InputError as error:
            raise HTTPException(422, sendable(str(error).removeprefix("request: "))) from None
        except QueueFullError as error:
            raise HTTPException(429, str(error), {"Retry-After": "1"}) from None
        except RunError as error:
            raise HTTPException(503, str(error)) from None


async def _body(request: Request) -> Any:
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise HTTPException(413, f"The request is larger than {MAX_BYTES:,} bytes, which is the limit.")
    try:
        return json.loads(body, parse_int=_whole_number)
    except (ValueError, RecursionError):
        raise InputError('The request is not JSON. Write it like {"for": "24h"}.') from None


def _whole_number(text: str) -> int | float:
    return int(text) if len(text) < 20 else float(text)


def _schema() -> dict[str, Any]:
    schema = WhatIf.model_json_schema()
    schema["properties"]["changes"]["items"] = schema.pop("$defs")["Change"]
    return {"schema": schema, "example": {"for": "24h", "scale": {"load_factor": 1.2}}}
