"""What each column is for. A wide file has a column for each signal, and a long one names it on each row."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from connectors.recordings.header import Header
from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.numbers import is_value, parse_cell
from connectors.recordings.quality.flags import Flag, find_flags, flag_kind
from connectors.recordings.sheets import Row, cell
from connectors.recordings.stamps import parse_clock, parse_stamp
from connectors.recordings.time_column import TimeColumn
from connectors.recordings.words import names_tag, names_unit, names_value

_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class TableLayout:
    """The places of a table's times and values, of its flags, and in a long file of its tags and units."""

    time: TimeColumn
    header: Header
    values: list[int]  # places; a column may yet turn out to hold words alone
    tag: int | None = None
    unit: int | None = None
    flags: dict[int, Flag] = field(default_factory=dict)


def find_layout(rows: list[Row], time: TimeColumn, header: Header, hints: Hints) -> TableLayout:
    data = [rows[time.first][1]]
    last_of_time = time.places[-1]
    data += [cells for _, cells in rows[time.first + 1 :] if _DIGIT.search(cell(cells, last_of_time))]
    names = {place: name for place, name in enumerate(header.names) if place not in time.places}
    if not hints.time_column:
        _refuse_own_times(data[0], names, time, rows[time.first][0])
    unit = next((place for place, name in names.items() if names_unit(name)), None)
    flagged = {
        place for place, name in names.items() if _is_flag(name, (cell(own, place) for own in data), hints)
    }
    others = {place: name for place, name in names.items() if place != unit and place not in flagged}
    tag = _given_tag(names, hints.tag_column) if hints.tag_column else _find_tag(data, time, others)
    if tag is None:
        filled = [place for place in others if names[place] and not _holds_names(_top(data, place))]
        return TableLayout(
            time, header, list(names), flags=_flags(names, filled, flagged, hints, is_long=False)
        )
    named = [place for place, name in others.items() if names_value(name)]
    values = [place for place in named if any(is_value(cell(cells, place)) for cells in data)] or named
    flagged -= {tag}
    if not values:
        own_signals = [place for place in flagged if (kind := flag_kind(names[place])) and kind[1]]
        values = sorted({*others, *own_signals} - {tag})
    return TableLayout(time, header, values, tag, unit, _flags(names, values, flagged, hints, is_long=True))


def _top(data: list[list[str]], place: int) -> list[str]:
    return [cell(cells, place) for cells in data[:50]]


def _is_flag(name: str, cells: Iterable[str], hints: Hints) -> bool:
    """A column of fractions is a measurement, even if it is called "Effluent quality"."""
    if name in hints.good_cells():
        return True
    return bool(flag_kind(name)) and not any(parse_cell(text)[0] % 1 > 0 for text in set(cells))


def _flags(
    names: dict[int, str], values: list[int], flagged: set[int], hints: Hints, *, is_long: bool
) -> dict[int, Flag]:
    found = find_flags([names[place] for place in sorted({*values, *flagged})], hints, is_long=is_long)
    return {place: found[names[place]] for place in sorted(flagged)}


def _given_tag(names: dict[int, str], given: str) -> int:
    for place, name in names.items():
        if given in (name, str(place + 1)):
            return place
    raise RecordingError(f'--tag-column: there is no "{given}". Choose from: {", ".join(names.values())}.')


def _find_tag(data: list[list[str]], time: TimeColumn, names: dict[int, str]) -> int | None:
    texts = [place for place in names if _holds_names(_top(data, place))]
    has_value = any(map(names_value, names.values()))
    named = sorted(
        (place for place in names if names_tag(names[place])), key=lambda place: place not in texts
    )
    if not (texts or named):
        return None
    times = [tuple(cell(cells, place) for place in time.places) for cells in data]

    def distinct(place: int) -> int:
        return len(set(zip(times, (cell(cells, place) for cells in data), strict=True)))

    # A tag is what tells apart the rows of one time.
    best = max([*named, *texts], key=distinct)
    if distinct(best) >= 1.2 * len(set(times)) and (best in texts or has_value):
        return best
    is_lone = len(names) - len(texts) == 1
    if named and (has_value or is_lone) and (named[0] in texts or (has_value and len(names) == 2)):
        return named[0]
    if texts and is_lone and (has_value or _are_tags([cell(cells, texts[0]) for cells in data])):
        return texts[0]
    return None


def _are_tags(cells: list[str]) -> bool:
    """Tags recur, and look like FIT_101 or Basin.DO, which a remark or a state does not."""
    return 2 * len(set(cells)) <= len(cells) and not cells[0].isalpha() and " " not in cells[0]


def _holds_names(cells: list[str]) -> bool:
    if not _has_letters(cells):
        return False
    names = [
        text for text in cells if text and not (is_value(text) or parse_stamp(text) or parse_clock(text))
    ]
    return len(names) >= 0.9 * len(cells) and _has_letters(names)


def _has_letters(cells: list[str]) -> bool:
    return any(map(str.isalpha, "".join(cells)))


def _refuse_own_times(cells: list[str], names: dict[int, str], time: TimeColumn, line: int) -> None:
    """In time, value, time, value, the second value is not of the first time."""
    after = [place for place in names if place > time.place and cell(cells, place)]
    for before, place, following in zip(after, after[1:], after[2:], strict=False):
        text = cell(cells, place)
        is_between = is_value(cell(cells, before)) and is_value(cell(cells, following))
        if is_between and not is_value(text) and parse_stamp(text) and text != cell(cells, time.place):
            raise RecordingError(
                f"column {place + 1} has times of its own. Export the signals on common times or as tag, "
                "time and value; or give the --time-column that holds for all of them.",
                line,
            )
