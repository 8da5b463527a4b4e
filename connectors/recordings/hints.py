"""What a user can tell the reader where a file does not speak for itself."""

from dataclasses import dataclass, fields

CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "time_unit": ("ms", "s", "min", "h", "d", "unix", "unix-ms", "excel"),
    "repeated_hour": ("first", "second"),
    "repeats": ("first", "last"),
}


class RecordingError(ValueError):
    """A file that cannot be read, or not in one way only. The message names the flag that settles it."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


class NoTableError(RecordingError):
    """A file with no times beside numbers, which in a folder may be a stray one."""


class DateOrderError(RecordingError):
    """A file whose dates can be read in more than one order."""


@dataclass(frozen=True)
class Hints:
    """What the user says of a file's form. Each field is the flag of that name; None leaves it open."""

    encoding: str | None = None
    separator: str | None = None  # one character, "tab" or "space"
    sheet: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    timezone: str | None = None  # a name, or an offset such as +01:00
    repeated_hour: str | None = None
    repeats: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    tag_column: str | None = None
    bad: tuple[str, ...] = ()  # cells that stand for no value, such as -9999
    plant_zone: str | None = None  # no flag, and never applied: the zone that a message may propose

    def check(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            choices = CHOICES.get(field.name)
            if choices and value is not None and value not in choices:
                known = " or ".join(f'"{choice}"' for choice in choices)
                raise RecordingError(f'--{field.name.replace("_", "-")} takes {known}, not "{value}".')
