"""The keeping of the operators' orders: in their record, on disk, and in the list that is shown."""

import time
from pathlib import Path

from twin.live.alarms.monitor import AlarmMonitor
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.keeping.operator_record import NAME, OperatorRecord, OperatorRecordFile
from twin.live.running_twin import RunningTwin
from twin.live.workers.checkpoint_writer import CheckpointWriter


class OrderKeeper:
    """Stores what stands in a running twin whenever that changes. Call it between ticks."""

    def __init__(
        self,
        folder: Path,
        record: OperatorRecord,
        alarms: AlarmMonitor,
        faults: ServiceFaults,
        journal: Journal,
        checkpoints: CheckpointWriter,
    ) -> None:
        self._file = OperatorRecordFile(folder, record)
        self._alarms = alarms
        self._faults = faults
        self._journal = journal
        self._checkpoints = checkpoints

    def store(self, twin: RunningTwin, *, even_if_unchanged: bool = False) -> str | None:
        """Why the record cannot be stored, or None."""
        record = self._file.record
        was_armed = not record.arming.lost
        twin.update_record()
        record.alarms = self._alarms.listed()
        record.plant_time = self._journal.now
        record.machine_time = time.time()
        problem = self._file.save(even_if_unchanged=even_if_unchanged)
        self._faults.record.report(problem and f"{NAME} cannot be written: {problem}.")
        if problem and was_armed and record.arming.lost:
            self._file.mark_incomplete()
        return problem

    def store_order(self, twin: RunningTwin) -> str | None:
        """As `store`, after an order. The checkpoint follows, since some orders change the model."""
        before = self._file.record.orders()
        problem = self.store(twin)
        if problem and before != self._file.record.orders():
            self._file.mark_incomplete()
        self._checkpoints.write_now(twin)
        return problem
