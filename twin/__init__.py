"""A real-time digital twin for wastewater plants. The names in `__all__` are public, and no others."""

from importlib import import_module
from typing import TYPE_CHECKING

# Imported when first used, so that `twin --help` answers at once.
_HOMES = {
    "Calibration": "calibration.result",
    "Forecast": "forecasting.client",
    "InputError": "files.errors",
    "Optimum": "studies.optimum",
    "Plant": "plant.loading",
    "Rehearsal": "rehearsal.result",
    "RehearsedCase": "rehearsal.result",
    "Result": "runs.results.result",
    "RunError": "files.errors",
    "calibrate": "calibration.calibrate",
    "forecast": "forecasting.client",
    "load_plant": "plant.loading",
    "optimize": "studies.optimization",
    "rehearse": "rehearsal.rehearse",
    "replay": "records.replay",
    "simulate": "studies.simulation",
    "steady": "studies.simulation",
}
_SELF_CONTAINED = ("files.errors", "forecasting.client")  # they need neither connectors nor controllers

if TYPE_CHECKING:
    from twin.calibration.calibrate import calibrate
    from twin.calibration.result import Calibration
    from twin.files.errors import InputError, RunError
    from twin.forecasting.client import Forecast, forecast
    from twin.plant.loading import Plant, load_plant
    from twin.records.replay import replay
    from twin.rehearsal.rehearse import rehearse
    from twin.rehearsal.result import Rehearsal, RehearsedCase
    from twin.runs.results.result import Result
    from twin.studies.optimization import optimize
    from twin.studies.optimum import Optimum
    from twin.studies.simulation import simulate, steady
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if _HOMES[name] not in _SELF_CONTAINED:
            import_module(f"{__name__}.files.installation").refuse_hidden_packages()
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


__all__ = [
    "Calibration",
    "Forecast",
    "InputError",
    "Optimum",
    "Plant",
    "Rehearsal",
    "RehearsedCase",
    "Result",
    "RunError",
    "calibrate",
    "forecast",
    "load_plant",
    "optimize",
    "rehearse",
    "replay",
    "simulate",
    "steady",
]
