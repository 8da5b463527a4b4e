"""Which KPIs lead the overview, and what each of them rests on."""

from twin.files.schema import names_reached
from twin.forecasting.totals import adding_kpis
from twin.live.running_twin import RunningTwin
from twin.plant.schema.control import Dose
from twin.plant.schema.file import PlantFile
from twin.web.plant_description import Basis, ResultDescription

LEADING = 4


def leading_results(file: PlantFile) -> list[str]:
    """A scenario may have taken away some of those that the file names."""
    return [name for name in file.console.results or () if name in file.kpis] or list(file.kpis)[:LEADING]


def describe_results(twin: RunningTwin) -> dict[str, ResultDescription]:
    adding = adding_kpis(twin.plant)
    return {
        name: ResultDescription(basis=_basis(twin, name), adds=name in adding)
        for name in twin.plant.file.kpis
    }


def _basis(twin: RunningTwin, kpi: str) -> Basis:
    """Every KPI is worked out in the model, which takes what the actuators give from the PLC."""
    file = twin.plant.file
    estimated = set(twin.live_model.estimated)
    read = names_reached(file.kpis[kpi].value, file.kpis, file.signals)
    inputs = read - file.kpis.keys() - file.signals.keys() - (twin.plant.parameters.keys() - estimated)
    is_metered: dict[str, bool] = {}
    for name, block in file.actuators.items():
        if isinstance(block, Dose):
            is_metered |= dict.fromkeys((name, f"{name}.flow", f"{name}.delivered"), True)
        else:
            is_metered[name] = bool(block.tags.measured)
    is_driven = any(sensor.drives in read for sensor in file.sensors.values())
    if not inputs or is_driven or not inputs <= is_metered.keys():
        return "modelled"
    return "measured" if all(is_metered[name] for name in inputs) else "reported"
