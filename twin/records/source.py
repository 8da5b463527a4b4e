"""Where recorded series come from, a file or stored history, and how their times are written."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeGuard

from connectors.history import HistoryError, history_window
from connectors.recordings import Hints, Recording
from twin.files.errors import InputError
from twin.files.recordings import RecordingSource, open_recording, source_name
from twin.files.times import days_of, iso, parse_time
from twin.files.units import DAY
from twin.plant.connections import data_folder, influx_settings
from twin.plant.loading import Plant
from twin.records.series import FIRST_MONDAY, RecordedSeries, from_history, from_recording


@dataclass(frozen=True)
class TimeNotation:
    """How a recording's times are read and written. With no zone, they stay on the file's own clock."""

    zone: str | None
    dated: bool = True

    @classmethod
    def of(cls, recording: Recording, plant: Plant) -> "TimeNotation":
        return cls(plant.file.timezone if recording.zone else None, recording.dated)

    def spell(self, moment: float) -> Any:
        if not self.dated:
            return (moment - FIRST_MONDAY) / DAY
        return iso(moment, self.zone) if self.zone else iso(moment, "UTC").removesuffix("+00:00")

    def read(self, text: str) -> float:
        if self.dated:
            return parse_time(text, self.zone or "UTC", "--score-from")
        return FIRST_MONDAY + days_of("--score-from", text) * DAY


def is_given(file: RecordingSource | None) -> TypeGuard[RecordingSource]:
    """Or else the stored history is meant."""
    return file is not None and not (isinstance(file, str) and not file)


def open_source(
    plant: Plant, file: RecordingSource | None, data_dir: Path | None, hints: Hints | None
) -> tuple[dict[str, RecordedSeries], TimeNotation]:
    if is_given(file):
        recording = open_recording(file, hints, plant_zone=plant.file.timezone)
        return from_recording(plant, recording, source_name(file)), TimeNotation.of(recording, plant)
    folder = data_folder(plant, data_dir)
    try:
        window = history_window(folder, plant.name, influx_settings(plant), None, None)
        return from_history(plant, window, f"The history of {plant.name}"), TimeNotation(plant.file.timezone)
    except HistoryError as error:
        raise InputError(str(error)) from None
