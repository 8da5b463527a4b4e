"""What becomes of maintenance marks when the service starts on an edited plant file."""

from dataclasses import dataclass, field

from twin.following.renaming import renamed_to, sensor_tags
from twin.live.alarms.settings import LOST_MARK
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.running_twin import RunningTwin


@dataclass
class CarriedMarks:
    """The sensors that are under maintenance now, and what an operator must hear of the others."""

    marked: set[str] = field(default_factory=set)
    moved: list[str] = field(default_factory=list)
    lost: dict[str, str] = field(default_factory=dict)  # by the sensor's old name


def carry_marks(record: OperatorRecord, twin: RunningTwin) -> CarriedMarks:
    """A mark stays with its sensor's name, and also goes with its tag."""
    present = sensor_tags(twin.tags)
    marks = CarriedMarks(marked=set(record.maintenance) & present.keys())
    for name in record.maintenance:
        tag = record.maintenance_tags.get(name, present.get(name, name))
        heir = renamed_to(name, tag, present)
        if heir and heir not in marks.marked:
            marks.marked.add(heir)
            label = twin.compiled.describe(heir).label
            marks.moved.append(
                f'{label} reads the tag that "{name}" had, and takes over its maintenance mark.'
            )
        elif not heir and name not in present:
            marks.lost[name] = (
                f'The sensor "{name}" was under maintenance, and the plant file no longer has it. '
                "If it was renamed, its readings are used again."
            )
    return marks


def unheeded_losses(record: OperatorRecord) -> dict[str, str]:
    """Those of earlier starts, whose alarms nobody has acknowledged."""
    return {
        alarm.id.removeprefix(LOST_MARK): alarm.message
        for alarm in record.alarms
        if alarm.id.startswith(LOST_MARK) and alarm.active and not alarm.acknowledged_by
    }
