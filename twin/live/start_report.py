"""What operators are told when a twin starts, or goes on with another version of its plant file."""

import logging
from collections.abc import Sequence

from twin.files.document import read_text, version_of
from twin.following.checkpoint import Checkpoint
from twin.live.editing.overruled_edits import remarks_at_start
from twin.live.editing.parameter_changes import (
    ParameterChange,
)
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.keeping.maintenance_marks import CarriedMarks, unheeded_losses
from twin.live.running_twin import RunningTwin
from twin.plant.schema.control import Mode


def log_start(twin: RunningTwin, journal: Journal, asked_mode: Mode, saved: Checkpoint | None) -> None:
    plant = twin.plant
    mode = twin.authority.mode
    text = f"{plant.label} starts in {mode}"
    if saved:
        text += f", resumed from {twin.live_model.iso_time(saved.time)}"
    journal.event("service", f"{text}.", version=version_of(read_text(plant.path)))
    if mode != asked_mode:
        journal.event("service", f"It stays below {asked_mode}, as an operator chose in the console.")


def report_recovery(
    twin: RunningTwin,
    journal: Journal,
    faults: ServiceFaults,
    news: list[str],
    changes: list[ParameterChange],
) -> None:
    """Tell what was lost, and which edits of the plant file since the last run do not act."""
    faults.lost_orders = twin.record.loss
    for message in news:
        journal.event("service", message, logging.WARNING)
    for message in remarks_at_start(twin.record, twin.compiled, changes, resumes=twin.live_model.is_dated):
        journal.event("override", message, logging.WARNING)


def report_marks(twin: RunningTwin, journal: Journal, faults: ServiceFaults, marks: CarriedMarks) -> None:
    """Tell of the maintenance marks that have moved to another sensor, or are lost."""
    faults.lost_marks = unheeded_losses(twin.record) | marks.lost
    for message in (*marks.moved, *marks.lost.values()):
        journal.event("maintenance", message, logging.WARNING)


def report_settings(
    twin: RunningTwin, journal: Journal, faults: ServiceFaults, held: Sequence[ParameterChange]
) -> None:
    """Tell where a new twin runs on other values than its plant file or its operators gave."""
    faults.held = {
        change.name: f"{change.text}. The plant file was edited so, and the value that ran before stays "
        "in force until an operator applies the file."
        for change in held
    }
    faults.dropped |= twin.dropped
    for message in twin.dropped.values():
        journal.event("override", message, logging.WARNING)
