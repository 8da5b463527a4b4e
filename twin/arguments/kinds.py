"""The kinds of argument. Each reader gives the plain form of a value, or says what was expected."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, fields
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from twin.files.errors import suggest
from twin.files.times import span_text

Reader = Callable[[Any], Any]
LARGEST = 1e300  # NaN is not below it either


class UnfitError(Exception):
    """A value is not of its kind. The message completes "give …", and `advice` may follow it."""

    def __init__(self, expected: str, advice: str = "") -> None:
        super().__init__(expected)
        self.advice = advice


def _python(value: Any) -> Any:
    """Without numpy's own types of number, text and time."""
    if isinstance(value, np.timedelta64 | np.datetime64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, Fraction | Decimal):
        return float(value)
    return value.item() if isinstance(value, np.generic) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < LARGEST


def _is_table(value: Any) -> bool:
    """Whether it is a DataFrame or a Series, without the wait for importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _items(value: Any, expected: str) -> list[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
        raise UnfitError(expected)
    items = [_python(item) for item in value]
    return sorted(items, key=str) if isinstance(value, set | frozenset) else items


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise UnfitError("text")
    return str(value)


def yes_or_no(value: Any) -> bool:
    value = _python(value)
    if not (isinstance(value, int) and value in (0, 1)):
        raise UnfitError("True or False")
    return bool(value)


def share(value: Any) -> float:
    if not _is_number(value := _python(value)):
        raise UnfitError("a share between 0 and 1, such as 0.25")
    return float(value)


def function(value: Any) -> Any:
    if not (callable(value) or value is False):
        raise UnfitError("a function that takes the share that is done, such as print")
    return value or None


@dataclass(frozen=True)
class WholeNumber:
    """A count or a seed."""

    least: int

    def __call__(self, value: Any) -> int:
        value = _python(value)
        if not (_is_number(value) and value == math.floor(value) and value >= self.least):
            raise UnfitError(f"a whole number of {self.least} or more")
        return int(value)


@dataclass(frozen=True)
class OneOf:
    """One of a few words."""

    words: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if not (isinstance(value, str) and value in self.words):
            raise UnfitError("one of its choices", suggest(value, self.words))
        return value


def span(value: Any) -> str:
    """A bare number could be days or hours, so only 0 passes."""
    value = _python(value)
    if isinstance(value, str | timedelta):
        return span_text(value)
    if _is_number(value) and value == 0:
        return "0"
    if _is_number(value) and value > 0:
        raise UnfitError(f'the span with its unit, as in "{value:g}d" or "{value:g}h"')
    raise UnfitError('a span such as "14d" or "8h", or a timedelta')


def spans(value: Any) -> list[str]:
    if isinstance(value, str):
        return value.split(",")
    is_one = isinstance(_python(value), timedelta | int | float)
    return [span(item) for item in ([value] if is_one else _items(value, 'spans such as ["1h", "6h"]'))]


def moment(value: Any) -> str:
    """A date, or a span in a recording of elapsed time."""
    value = _python(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str | timedelta) or (_is_number(value) and value == 0):
        return span(value)
    raise UnfitError('a time such as "2026-03-01 08:00", or in a recording without dates a span such as "2d"')


def whole_names(value: Any) -> list[str]:
    expected = "a name or a list of names"
    items = [value] if isinstance(value, str) else _items(value, expected)
    if not all(isinstance(item, str) for item in items):
        raise UnfitError(expected)
    return [item for item in items if item]


def names_or_span(value: Any) -> list[str]:
    return [span(value)] if isinstance(_python(value), timedelta) else names(value)


def names(value: Any) -> list[str]:
    """Commas part them too."""
    return [name.strip() for item in whole_names(value) for name in item.split(",") if name.strip()]


def fitted_names(value: Any) -> list[str]:
    if isinstance(value, Mapping) and any(isinstance(own, list | tuple) for own in value.values()):
        raise UnfitError("the parameters' names alone", " Their lowest and highest values go in bounds.")
    return names(value)


def path(value: Any) -> str:
    written = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(written, str) or "\0" in written:
        raise UnfitError("a file's path")
    try:
        Path(written).is_dir()
    except OSError as error:
        raise UnfitError("a file's path", f" {error.strerror}.") from None
    return os.path.expanduser(written)  # noqa: PTH111 - pathlib would turn "" into "."


def table(value: Any) -> Any:
    if _is_table(value):
        return value
    if isinstance(value, str | os.PathLike):
        return path(value) or None
    raise UnfitError("a file's path or a DataFrame")


def recording(value: Any) -> Any:
    expected = "a path, a folder, a list of them or a DataFrame"
    if _is_table(value):
        return value
    if isinstance(value, str | os.PathLike):
        return path(value)
    items = [] if isinstance(value, Mapping) else _items(value, expected)
    if not (items and all(isinstance(item, str | os.PathLike) for item in items)):
        are_tables = bool(items) and all(map(_is_table, items))
        raise UnfitError(expected, " Join several DataFrames with pandas.concat." * are_tables)
    return [path(item) for item in items]


def plant(value: Any) -> Any:
    from twin.plant.loading import Plant  # a forecast needs none of it

    if isinstance(value, Plant):
        return value
    if isinstance(value, str | os.PathLike):
        return path(value)
    raise UnfitError("a bundled plant's name, the path of a plant file, or what load_plant gave")


def plants(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(name): plant(own) for name, own in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plant(own) for own in _items(value, "a plant, or a list or a dictionary of plants")]
    return plant(value)


def _setting(value: Any, depth: int = 0) -> Any:
    """What a file could hold in its place."""
    value = _python(value)
    if value is None or isinstance(value, str | bool) or _is_number(value):
        return value
    if isinstance(value, timedelta | Path):
        return span_text(value) if isinstance(value, timedelta) else str(value)
    if isinstance(value, date):
        return value.isoformat()
    expected = 'values that are finite numbers, text such as "2 mg/L", or lists and dictionaries of those'
    if depth > 20 or isinstance(value, Set):
        raise UnfitError(expected)
    if isinstance(value, Mapping):
        return {_python(key): _setting(own, depth + 1) for key, own in value.items()}
    if isinstance(value, np.ndarray):
        return _setting(value.tolist(), depth + 1)
    return [_setting(item, depth + 1) for item in _items(value, expected)]


def settings(value: Any) -> dict[str, Any]:
    value = value.to_dict() if _is_table(value) and value.ndim == 1 else value
    if not (isinstance(value, Mapping) and all(isinstance(key, str) and key for key in value)):
        raise UnfitError('a dictionary of names and values, as in {"do_setpoint": 1.5}')
    return {key: _setting(own) for key, own in value.items()}


def list_of_settings(value: Any) -> list[dict[str, Any]]:
    items = [value] if isinstance(value, Mapping) else _items(value, "a list of dictionaries")
    return [settings(item) for item in items]


def bounds(value: Any) -> dict[str, Any]:
    expected = 'the lowest and the highest value of each name, as in {"mu_A": (0.3, 1.2)}'
    if not (isinstance(value, Mapping) and all(isinstance(key, str) for key in value)):
        raise UnfitError(expected)
    pairs = {name: _items(ends, expected) for name, ends in value.items()}
    if any(len(ends) != 2 for ends in pairs.values()):
        raise UnfitError(expected)
    return {name: tuple(_bound(end) for end in ends) for name, ends in pairs.items()}


def _bound(end: Any) -> Any:
    return None if isinstance(end, float) and math.isinf(end) else _setting(end)


def hint_names() -> list[str]:
    from connectors.recordings import Hints

    return [field.name for field in fields(Hints)]


def hints(value: Any) -> Any:
    """A dictionary of its fields will do, and so will one cell or a number where text is wanted."""
    from connectors.recordings import Hints

    known = hint_names()
    given = vars(value) if isinstance(value, Hints) else value
    expected = 'twin.Hints, as in twin.Hints(date_order="dmy")'
    if not isinstance(given, Mapping):
        raise UnfitError(expected)
    for key in (key for key in given if key not in known):
        raise UnfitError(expected, f' There is no "{key}".{suggest(key, known)}')
    plain: dict[str, Any] = {key: _hint(key, _python(own)) for key, own in given.items() if own is not None}
    return Hints(**plain)


def _hint(key: str, value: Any) -> Any:
    if key in ("bad", "good"):
        is_one = isinstance(value, str | int | float)
        cells = [value] if is_one else _items(value, f"a list of cells as {key}")
        return tuple(map(str, cells))
    if key == "header_line":
        return WholeNumber(0)(value)
    if not (isinstance(value, str | int) or (key == "timezone" and hasattr(value, "key"))):
        raise UnfitError(f"text as {key}")
    return str(value)
