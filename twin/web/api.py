"""The service's HTTP API, put together from its routes."""

from fastapi import FastAPI, Security
from fastapi.security import HTTPBearer

from twin.live.service import Service
from twin.web.refusals import ANY_ROUTE, add_error_handlers
from twin.web.routes.console import add_console_routes
from twin.web.routes.forecast import add_forecast_routes
from twin.web.routes.history import add_history_routes
from twin.web.routes.orders import add_order_routes
from twin.web.routes.status import add_status_routes
from twin.web.routes.trend import add_trend_routes

_TOKEN = (
    "From `twin user token`. Orders need an operator's; reading needs one only where sign-in is required."
)


def build_api(service: Service) -> FastAPI:
    """All routes but those of signing in, which the web server adds."""
    api = FastAPI(
        title="wastewater-twin",
        version="1",
        # The interactive pages would load scripts from the internet.
        docs_url=None,
        redoc_url=None,
        responses=ANY_ROUTE,
        # This only declares the token in /openapi.json. The access check judges it, before any route.
        dependencies=[Security(HTTPBearer(auto_error=False, description=_TOKEN))],
    )
    add_error_handlers(api)
    add_status_routes(api, service)
    add_history_routes(api, service)
    add_forecast_routes(api, lambda: service.twin.forecaster)
    add_order_routes(api, service)
    add_trend_routes(api, service)
    add_console_routes(api, service)
    return api
