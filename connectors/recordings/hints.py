"""What a user can tell the reader where a file does not speak for itself."""

from dataclasses import dataclass, fields

CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "time_unit": ("ms", "s", "min", "h", "d", "unix", "unix-ms", "unix-us", "unix-ns", "excel"),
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
    """What a recording does not say of its own form. Nothing is guessed that could be read in two ways.

    Each field is the flag of that name, and None leaves it to be found from the recording.

    ```python
    hints = twin.Hints(date_order="dmy", timezone="Europe/Stockholm", bad=("-9999",))
    twin.replay("my-plant.yaml", "export.csv", hints=hints)
    ```
    """

    encoding: str | None = None
    """That of a text file, such as `"cp1250"`."""
    separator: str | None = None
    """What stands between cells: one character, `"tab"` or `"space"`."""
    sheet: str | None = None
    """The name of a workbook's sheet."""
    header_line: int | None = None
    """The line of the column names, counted from 1."""
    decimal: str | None = None
    """The decimal mark of numbers such as 1,234: `"."` or `","`."""
    date_order: str | None = None
    """The order of dates such as 01/02/03: `"dmy"`, `"mdy"` or `"ymd"`."""
    timezone: str | None = None
    """That of the recording's clock, as a name such as `"America/Denver"` or an offset such as `"+01:00"`."""
    repeated_hour: str | None = None
    """If the hour that ends daylight saving comes once, whether it is the `"first"` or the `"second"`."""
    repeats: str | None = None
    """Which value to keep of a time that is repeated: the `"first"`, or as usual the `"last"`."""
    time_column: str | None = None
    """The column of times, by name or number."""
    time_unit: str | None = None
    """That of times that are numbers: ms, s, min, h, d, unix, unix-ms, unix-us, unix-ns or excel."""
    tag_column: str | None = None
    """In a long table, the column that names each row's signal."""
    bad: tuple[str, ...] = ()
    """The cells that stand for no value, such as `"-9999"`."""
    good: tuple[str, ...] = ()
    """Columns of status, each with its good cells, as in `"Status=Ok,Warning"`."""
    plant_zone: str | None = None
    """The zone that a message may propose. The twin sets it, it has no flag, and it is never applied."""

    def good_cells(self) -> dict[str, tuple[str, ...]]:
        """The cells that `good` names, by the name of their column."""
        cells: dict[str, tuple[str, ...]] = {}
        for text in self.good:
            name, sign, listed = text.rpartition("=")
            if not (sign and name.strip()):
                raise RecordingError(
                    f'--good takes a column and its good cells, as in Status=Ok, not "{text}".'
                )
            cells[name.strip()] = (*cells.get(name.strip(), ()), *map(str.strip, listed.split(",")))
        return cells

    def check(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            choices = CHOICES.get(field.name)
            if choices and value is not None and value not in choices:
                known = " or ".join(f'"{choice}"' for choice in choices)
                raise RecordingError(f'--{field.name.replace("_", "-")} takes {known}, not "{value}".')
