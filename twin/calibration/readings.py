"""The readings that a calibration compares with the model, picked from a recording's columns."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from connectors.recordings import Mark, Recording
from twin.calibration.least_squares import FitReadings
from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.files.times import local_day
from twin.files.units import DAY, Unit, reporting_unit
from twin.plant.sensors import Sensor
from twin.plc.tags import TagBinding, bind
from twin.records.series import FIRST_MONDAY, RecordedSeries, convert, is_export
from twin.runs.results.captions import Captions
from twin.world.compiled_plant import CompiledPlant

MOST_NAMED = 12

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class MeasuredSeries:
    """A sensor's or a signal's usable readings, in g, m³ and d, at epoch seconds."""

    name: str
    unit: Unit  # in which it is reported
    times: Floats
    values: Floats
    marks: np.ndarray
    dead_time: float = 0.0  # seconds
    noise: float = 0.0  # the deviation that the plant file gives

    @property
    def refers_to(self) -> Floats:
        return self.times - self.dead_time


def pick(
    compiled: CompiledPlant,
    recording: Recording,
    tags: dict[str, RecordedSeries],
    use: Sequence[str],
    zone: str,
    source: str,
) -> list[MeasuredSeries]:
    """The columns that `use` names; with none, the sensors, or the signals in a file that has no sensors."""
    plant = compiled.plant
    # An export's signals are the twin's own estimates.
    signals = _signals(compiled, recording, source) if use or not is_export(recording) else []
    sensors = [
        from_sensor(name, sensor, tags[name], zone)
        for name, sensor in plant.sensors.items()
        if name in tags and not sensor.block.drives
    ]
    found = {own.name: own for own in (*signals, *sensors) if len(own.times)}
    for name in use:
        if name not in found:
            raise InputError(f'--use: {source} has no readings of "{name}" to compare.{suggest(name, found)}')
    if not found:
        addresses = [bind(plant)[name].address for name, own in plant.sensors.items() if not own.block.drives]
        names = ", ".join([*addresses, *([] if is_export(recording) else compiled.names["signals"][-2:])])
        raise InputError(
            f"{source}: no column holds readings of a sensor or a signal, such as {names}. "
            "Rename a column, set sensors.NAME.tag to it, or choose the --scenario that has the sensor."
        )
    wanted = [name for name in found if name in plant.sensors] or list(found)
    chosen = [found[name] for name in dict.fromkeys(use)] or _distinct(recording, found, wanted)
    more = f" and {len(chosen) - MOST_NAMED} more" * (len(chosen) > MOST_NAMED)
    has_others = not use and (is_export(recording) or len(wanted) < len(found))
    others = " The file's model signals count only if --use names them." * has_others
    named = ", ".join(Captions(compiled).with_name(own.name) for own in chosen[:MOST_NAMED])
    log.info("Comparing with %s%s.%s", named, more, others)
    return chosen


def stack(measured: Sequence[MeasuredSeries]) -> FitReadings:
    values, marks = (np.concatenate([getattr(own, part) for own in measured]) for part in ("values", "marks"))
    ends = np.cumsum([len(own.times) for own in measured]).tolist()
    return FitReadings(
        values,
        np.where(marks == Mark.BELOW, -np.inf, values),
        np.where(marks == Mark.ABOVE, np.inf, values),
        [slice(*pair) for pair in zip([0, *ends], ends, strict=False)],
        np.repeat([own.noise for own in measured], [len(own.times) for own in measured]),
    )


def from_sensor(name: str, sensor: Sensor, series: RecordedSeries, zone: str) -> MeasuredSeries:
    """Readings beyond the range or in an outage are left out, as the live screening does."""
    values = series.values
    least, most = sensor.fault_limits
    kept = (values > least) & (values < most)
    kept &= series.marks != Mark.BAD
    if sensor.block.outages:
        kept &= ~np.array([sensor.is_out(local_day(time, zone)) for time in series.times.tolist()], bool)
    marks = np.select(
        [values <= sensor.detection_limit, values >= sensor.high], [Mark.BELOW, Mark.ABOVE], series.marks
    )
    values = np.clip(values, sensor.detection_limit, sensor.high)
    unit = reporting_unit(sensor.block.unit)
    dead_time = sensor.block.dead_time * DAY
    return MeasuredSeries(name, unit, series.times[kept], values[kept], marks[kept], dead_time, sensor.noise)


def _signals(compiled: CompiledPlant, recording: Recording, source: str) -> list[MeasuredSeries]:
    """A bare number is in the unit that `twin simulate --out` writes."""
    found = []
    columns = {column.label: column for column in recording.columns.values()} | recording.columns
    for name in compiled.names["signals"]:
        if (column := columns.get(name)) and not (recording.dated and name in compiled.plant.file.actuators):
            unit = reporting_unit(compiled.unit(name))
            values = convert(column, TagBinding(name, "Double", False, unit.scale, unit.offset), unit, source)
            times = recording.seconds_of(column) + (0 if recording.dated else FIRST_MONDAY)
            kept = np.isfinite(values) & (column.marks != Mark.BAD)
            found.append(MeasuredSeries(name, unit, times[kept], values[kept], column.marks[kept]))
    return found


def _distinct(
    recording: Recording, found: dict[str, MeasuredSeries], wanted: Sequence[str]
) -> list[MeasuredSeries]:
    """A simulation writes some signals twice, and its ideal sensors repeat them without their dead time."""
    first: dict[bytes, MeasuredSeries] = {}
    original = {}
    for name, own in found.items():
        column = recording.columns.get(name)
        original[name] = first.setdefault(column.values.tobytes() if column else name.encode(), own).name
    return [found[name] for name in dict.fromkeys(original[name] for name in wanted)]
