"""A real-time digital twin for wastewater plants. The names in `__all__` are public, and no others."""

from importlib import import_module
from typing import TYPE_CHECKING

# Imported when first used, so that `twin --help` answers at once.
_HOMES = {
    "Calibration": "calibration.result",
    "Case": "studies.optimum",
    "Comparison": "studies.comparison",
    "Drivers": "runs.results.drivers",
    "Estimate": "calibration.result",
    "FittedSeries": "calibration.result",
    "Forecast": "forecasting.client",
    "Hints": "files.recordings",
    "InputError": "files.errors",
    "LimitResult": "studies.optimum",
    "Optimum": "studies.optimum",
    "Plant": "plant.loading",
    "Rehearsal": "rehearsal.result",
    "RehearsedCase": "rehearsal.result",
    "Replay": "records.replay_result",
    "Result": "runs.results.result",
    "RunError": "files.errors",
    "calibrate": "calibration.calibrate",
    "compare": "studies.compare",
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
    from connectors.recordings import Hints
    from twin.calibration.calibrate import calibrate
    from twin.calibration.result import Calibration, Estimate, FittedSeries
    from twin.files.errors import InputError, RunError
    from twin.forecasting.client import Forecast, forecast
    from twin.plant.loading import Plant, load_plant
    from twin.records.replay import replay
    from twin.records.replay_result import Replay
    from twin.rehearsal.rehearse import rehearse
    from twin.rehearsal.result import Rehearsal, RehearsedCase
    from twin.runs.results.drivers import Drivers
    from twin.runs.results.result import Result
    from twin.studies.compare import compare
    from twin.studies.comparison import Comparison
    from twin.studies.optimization import optimize
    from twin.studies.optimum import Case, LimitResult, Optimum
    from twin.studies.simulation import simulate, steady
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if _HOMES[name] not in _SELF_CONTAINED:
            import_module(f"{__name__}.files.installation").refuse_hidden_packages()
        found = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        if not isinstance(found, type):
            # Commands call the function itself, so that their errors name flags.
            found = import_module(f"{__name__}.arguments.checking").checked(found)
            found.__module__ = __name__  # where pickle looks for it
        return globals().setdefault(name, found)

    def __dir__():
        return [*__all__, *(name for name in globals() if name.startswith("__"))]


__all__ = [
    "Calibration",
    "Case",
    "Comparison",
    "Drivers",
    "Estimate",
    "FittedSeries",
    "Forecast",
    "Hints",
    "InputError",
    "LimitResult",
    "Optimum",
    "Plant",
    "Rehearsal",
    "RehearsedCase",
    "Replay",
    "Result",
    "RunError",
    "calibrate",
    "compare",
    "forecast",
    "load_plant",
    "optimize",
    "rehearse",
    "replay",
    "simulate",
    "steady",
]
