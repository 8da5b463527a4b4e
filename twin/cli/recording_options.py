"""The flags of every command that reads a recorded file."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

# Each is a field of connectors.recordings.Hints: its type, what stands for its value, and its help.
_FLAGS: dict[str, tuple[Any, str, str]] = {
    "date_order": (str, "dmy|mdy|ymd", "Of dates such as 01/02/03."),
    "decimal": (str, ".|,", "The decimal mark of numbers such as 1,234."),
    "timezone": (str, "ZONE", "Of the file's clock, as in America/Denver or +01:00."),
    "repeated_hour": (str, "first|second", "Which it is, if the hour that ends daylight saving comes once."),
    "repeats": (str, "first|last", "Which value to keep of a time that is repeated. [default: last]"),
    "bad": (list[str], "CELL", "What stands for no value, as in --bad=-9999. Repeatable."),
    "good": (list[str], "COLUMN=CELLS", "Apply a column of status, as in Status=Ok,Warning. Repeatable."),
    "time_column": (str, "NAME", "The column of times, by name or number."),
    "time_unit": (
        str,
        "UNIT",
        "Of times that are numbers: ms, s, min, h, d, unix, unix-ms, unix-us, unix-ns or excel.",
    ),
    "tag_column": (str, "NAME", "In a long file, the column that names each row's signal."),
    "header_line": (int, "N", "The line of the column names."),
    "separator": (str, "CHARACTER", "Between cells; also tab or space."),
    "encoding": (str, "NAME", "Of a text file, as in cp1250."),
    "sheet": (str, "NAME", "Of a workbook."),
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags in place of its parameter `hints`, which receives them."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        from connectors.recordings import Hints

        flags = {name: arguments.pop(name) for name in _FLAGS}
        flags |= {name: tuple(flags[name] or ()) for name in ("bad", "good")}
        command(**arguments, hints=Hints(**flags))

    own = [part for name, part in inspect.signature(command).parameters.items() if name != "hints"]
    parameters = [*own, *(_parameter(name, *details) for name, details in _FLAGS.items())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {part.name: part.annotation for part in parameters}
    return run


def _parameter(name: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    option = Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )
