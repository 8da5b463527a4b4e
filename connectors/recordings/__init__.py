"""One reader for recorded files, as historians, loggers and spreadsheets export them."""

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.reading import read_recording
from connectors.recordings.records import Column, Mark, Recording

__all__ = ["Column", "Hints", "Mark", "Recording", "RecordingError", "read_recording"]
