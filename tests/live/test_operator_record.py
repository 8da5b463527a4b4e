"""What a restart remembers of an operator's doings."""

import shutil
from pathlib import Path

from twin.live.operator_record import load_record

STORED = Path(__file__).parent / "stored"


def test_a_record_of_format_1_keeps_its_mode_marks_and_alarms(tmp_path):
    shutil.copy(STORED / "desk-1.json", tmp_path / "desk.json")
    record = load_record(tmp_path)
    assert (record.allows("control"), record.maintenance) == ("advise", ["nox"])
    assert [(alarm.id, alarm.state) for alarm in record.alarms] == [("limit.low_ph", "shelved")]
