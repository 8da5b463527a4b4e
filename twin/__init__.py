"""A real-time digital twin for wastewater plants. The names in `__all__` are public, and no others."""

from importlib import import_module
from typing import TYPE_CHECKING

# Imported when first used, so that `twin --help` answers at once.
_HOMES = {
    "Calibration": "live.calibrating_result",
    "Forecast": "live.forecast_client",
    "InputError": "files.errors",
    "Optimum": "studies.optimum",
    "Plant": "plant.loading",
    "Result": "studies.results",
    "RunError": "files.errors",
    "calibrate": "live.calibrating",
    "forecast": "live.forecast_client",
    "load_plant": "plant.loading",
    "optimize": "studies.optimization",
    "replay": "live.replaying",
    "simulate": "studies.simulation",
    "steady": "studies.simulation",
}

if TYPE_CHECKING:
    from twin.files.errors import InputError, RunError
    from twin.live.calibrating import calibrate
    from twin.live.calibrating_result import Calibration
    from twin.live.forecast_client import Forecast, forecast
    from twin.live.replaying import replay
    from twin.plant.loading import Plant, load_plant
    from twin.studies.optimization import optimize
    from twin.studies.optimum import Optimum
    from twin.studies.results import Result
    from twin.studies.simulation import simulate, steady
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


__all__ = [
    "Calibration",
    "Forecast",
    "InputError",
    "Optimum",
    "Plant",
    "Result",
    "RunError",
    "calibrate",
    "forecast",
    "load_plant",
    "optimize",
    "replay",
    "simulate",
    "steady",
]
