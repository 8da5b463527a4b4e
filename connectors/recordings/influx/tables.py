"""An export's tables, each of which has a header of its own, cut into points."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, groupby, islice
from typing import NamedTuple

from connectors.recordings.hints import RecordingError
from connectors.recordings.numbers import is_value
from connectors.recordings.quality.flags import flag_kind
from connectors.recordings.sheets import JUDGED_LINES, Row, cell
from connectors.recordings.words import names_tag, names_unit

Tags = tuple[tuple[str, str], ...]

_ERROR = ["error", "reference"]  # the header of a table that tells of a failure
_OWN_COLUMNS = {
    1: ("name", "tags", "time"),
    2: ("", "result", "table", "_start", "_stop", "_time", "_measurement", "_field"),
}


class Series(NamedTuple):
    """One field of a measurement, with one set of tags."""

    measurement: str
    tags: Tags
    field: str


class SeriesCell(NamedTuple):
    """One cell of a series, as it is written."""

    line: int
    series: Series
    time: str
    value: str
    unit: str


@dataclass(frozen=True, eq=False)
class _Table:
    """What stands above a table's rows."""

    line: int
    names: list[str]
    groups: list[str]  # "true" for each column that is the same throughout a series


def version_of(cells: list[str]) -> int | None:
    """Of the InfluxDB that writes this header."""
    names = {text.strip().lower() for text in cells}
    if names.issuperset(_OWN_COLUMNS[1]):
        return 1
    return 2 if "table" in names and names & {"_time", "_value"} else None


def read_points(rows: Iterable[Row], version: int, tag_column: str | None) -> Iterator[SeriesCell]:
    def part(entry: tuple[_Table, Row]) -> tuple[_Table, str]:
        """Version 1 puts several measurements under one header, each with its own columns filled."""
        table, (_, cells) = entry
        return table, cell(cells, table.names.index("name")) if version == 1 else ""

    for (table, _), entries in groupby(_under_headers(rows, version), part):
        yield from _points(table, (row for _, row in entries), version, tag_column)


def _under_headers(rows: Iterable[Row], version: int) -> Iterator[tuple[_Table, Row]]:
    table = None
    groups: list[str] = []
    for line, written in rows:
        cells = [text.strip() for text in written]
        if cell(cells, 0) == "#group":
            groups = cells
        elif version_of(cells) == version or (version == 2 and _ERROR in (cells[:2], cells[1:3])):
            own = (*_OWN_COLUMNS[version], "_value")
            table = _Table(line, [name.lower() if name.lower() in own else name for name in cells], groups)
            groups = []
        elif table and any(cells[1:]) and not cells[0].startswith("#"):
            if _ERROR in (table.names[:2], table.names[1:3]):
                problem = cell(cells, table.names.index("error"))
                raise RecordingError(f'InfluxDB broke off this export: "{problem[:200]}".', line)
            if any(cells[len(table.names) :]):
                raise RecordingError(f"{len(cells)} cells for {len(table.names)} columns.", line)
            yield table, (line, cells)


def _points(table: _Table, rows: Iterator[Row], version: int, tag_column: str | None) -> Iterator[SeriesCell]:
    places = {name: place for place, name in enumerate(table.names) if name}
    time = places.get("time" if version == 1 else "_time")
    if time is None:
        raise RecordingError("this table has no column _time. Keep it in the query.", table.line)
    head = list(islice(rows, JUDGED_LINES))
    others = {name: place for name, place in places.items() if name not in _OWN_COLUMNS[version]}
    absent = len(table.names)
    listed = places["tags"] if version == 1 else absent
    tags = _tag_columns(table, others, [cells for _, cells in head], (listed, time), tag_column)
    fields = {name: place for name, place in others.items() if name not in tags and not names_unit(name)}
    tags |= {name: place for name, place in others.items() if names_unit(name)}
    measurement = places.get("name" if version == 1 else "_measurement", absent)
    field = places.get("_field", absent)
    for line, cells in chain(head, rows):
        own = tuple((name, text) for name, place in tags.items() if (text := cell(cells, place)))
        identity, flags, unit = _sort_tags(cell(cells, listed), own)
        for name, place in fields.items():
            if not (value := cell(cells, place)):
                continue
            called = cell(cells, field) or name if name == "_value" else name
            series = Series(cell(cells, measurement), identity, called)
            yield SeriesCell(line, series, cell(cells, time), value, unit)
            for key, text in flags:
                yield SeriesCell(line, series._replace(field=f"{called} {key}"), cell(cells, time), text, "")


def _tag_columns(
    table: _Table, others: dict[str, int], head: list[list[str]], keys: tuple[int, int], given: str | None
) -> dict[str, int]:
    """Where nothing declares the tags, they are the columns of words that tell apart the rows of one time."""
    if "_value" in others:
        return {name: place for name, place in others.items() if name != "_value"}
    if table.groups:
        return {name: place for name, place in others.items() if cell(table.groups, place) == "true"}
    tags = {name: place for name, place in others.items() if name == given or names_tag(name)}

    def distinct(*more: int) -> int:
        places = (*keys, *tags.values(), *more)
        return len({tuple(cell(cells, place) for place in places) for cells in head})

    for name, place in others.items():
        is_words = not all(is_value(cell(cells, place)) or not cell(cells, place) for cells in head)
        if is_words and not flag_kind(name) and distinct(place) > distinct():
            tags[name] = place
    return tags


@lru_cache(maxsize=4096)
def _sort_tags(listed: str, own: Tags) -> tuple[Tags, Tags, str]:
    """The tags that say which series it is, those that are flags, and its unit.

    `listed` is as in `line=1,sensor=do\\ 1`.
    """
    pairs = re.findall(r"((?:\\.|[^,=])+)=((?:\\.|[^,])*)", listed) or [("tags", listed)]
    tags = dict(own) | {key: re.sub(r"\\([ ,=])", r"\1", text) for key, text in pairs}
    flags = tuple((key, text) for key, text in tags.items() if (kind := flag_kind(key)) and not kind[1])
    unit = next((text for key, text in tags.items() if names_unit(key)), "")
    identity = [(key, text) for key, text in tags.items() if text and not names_unit(key)]
    return tuple(sorted(set(identity) - set(flags))), flags, unit
