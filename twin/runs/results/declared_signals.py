"""The signals that a plant file gives weight to, each with the reason. No name's spelling counts."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum

from twin.files.schema import names_reached
from twin.plant.loading import Plant
from twin.plant.schema.file import PlantFile
from twin.plant.schema.units import Vessel
from twin.runs.closed_loop import signal_names
from twin.world.compiled_plant import CompiledPlant


class Interest(IntEnum):
    """Why a signal may deserve a panel. A figure shows them in this order."""

    JUDGED = 0  # by a limit or an alarm
    CONTROLLED = 1  # a loop or a controller reads it, or it is the oxygen that their air gives
    MEASURED = 2
    MOVED = 3  # an actuator, or a loop's output
    COUNTED = 4  # a KPI reads it
    STATED = 5  # the file's own signals, the oxygen of other aerated tanks, and the inflows
    LEAVING = 6  # whatever else is in the water that leaves


def declared_signals(compiled: CompiledPlant, *, as_read: bool) -> dict[str, Interest]:
    """A sensor and what it measures count as one: the sensor if `as_read`, and else the signal."""
    plant = compiled.plant
    file = plant.file
    shown = signal_names(compiled)
    measured = measured_signals(compiled)
    instead = {signal: sensor for sensor, signal in reversed(measured.items())} if as_read else measured
    at_places = set(shown) - {*file.signals, *file.patterns, *file.controllers, *file.actuators, *file.loops}
    read = names_reached([file.loops, file.controllers, _requests(file)], file.signals) & at_places
    limited = [limit.signal for limit in file.forecast.limits.values()]
    limited += [alarm.signal for alarm in file.alarms.values()]
    steered, aerated = _oxygen(plant)
    groups: dict[Interest, Iterable[str]] = {
        Interest.JUDGED: limited,
        Interest.CONTROLLED: [*(name for name in shown if name in read), *steered],
        Interest.MEASURED: file.sensors,
        Interest.MOVED: [*file.actuators, *file.loops],
        Interest.COUNTED: _counted(file, shown, limited),
        Interest.STATED: [
            *(name for name, signal in file.signals.items() if signal.unit.text),
            *(f"{name}.flow" for name in file.influents),
            *aerated,
        ],
        Interest.LEAVING: _leaving(plant, shown),
    }
    found: dict[str, Interest] = {}
    for interest, names in groups.items():
        for name in (name for name in names if name in shown):
            found.setdefault(instead.get(name, name), interest)
    return found


def measured_signals(compiled: CompiledPlant) -> dict[str, str]:
    """Sensor → the signal that it measures, where that is one signal and no formula."""
    measured = {name: block.measures.name or "" for name, block in compiled.plant.file.sensors.items()}
    return {name: signal for name, signal in measured.items() if signal in compiled.names["signals"]}


def instrumented(*plants: Plant) -> set[str]:
    """Sensors, what they measure, actuators and loops, which are what people look for in a figure."""
    files = [plant.file for plant in plants]
    measured = {sensor.measures.name or "" for file in files for sensor in file.sensors.values()}
    return measured | {name for file in files for name in (*file.sensors, *file.actuators, *file.loops)}


def kind_of(plant: Plant, name: str) -> str:
    """It is "sensor", "actuator", "loop" or "signal"."""
    file = plant.file
    kinds = {"sensor": name in file.sensors, "actuator": name in file.actuators, "loop": name in file.loops}
    return next((kind for kind, is_it in kinds.items() if is_it), "signal")


def place_parts(plant: Plant) -> dict[str, tuple[str, str]]:
    """Each name that a place may have for its flow or for a part of the model → that place and that part."""
    model = plant.model.file
    parts = [*model.components, *model.composites, "flow"]
    places = [*plant.file.influents, *plant.file.units]
    return {f"{place}.{part}": (place, part) for place in places for part in parts}


def _requests(file: PlantFile) -> list[object]:
    return [block.request for block in file.actuators.values()]


def _oxygen(plant: Plant) -> tuple[list[str], list[str]]:
    """In the tanks whose air is under control, and in all aerated ones. The last tank comes first."""
    file = plant.file
    if not (oxygen := plant.model.file.oxygen):
        return [], []
    air = {
        f"{name}.{oxygen.component}": names_reached(formula, file.signals)
        for name, unit in reversed(file.units.items())
        if isinstance(unit, Vessel) and (formula := unit.kla or unit.air_flow)
    }
    movers = {*file.actuators, *file.loops}
    by_mover = {min(read & movers): name for name, read in reversed(air.items()) if read & movers}
    return list(by_mover.values()), list(air)


def _counted(file: PlantFile, shown: list[str], limited: list[str]) -> list[str]:
    """Those that most KPIs read come first. A KPI that leads or has a limit counts twice."""
    leading = {*limited, *(file.console.results or list(file.kpis)[:4])}
    counts = Counter[str]()
    for name, kpi in file.kpis.items():
        counts.update(dict.fromkeys(names_reached(kpi, file.signals), 1 + (name in leading)))
    plain = {name for name, signal in file.signals.items() if not signal.unit.text}
    return sorted((name for name in shown if counts[name] and name not in plain), key=lambda n: -counts[n])


def _leaving(plant: Plant, shown: list[str]) -> list[str]:
    units = plant.file.units
    known = {name: place for name, (place, _) in place_parts(plant).items() if name in shown}
    places = [name for name in units if name in known.values()]
    last = ([name for name in places if not units[name].to] or places)[-1:]
    return [name for name, place in known.items() if place in last]
