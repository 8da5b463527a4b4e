"""The spellings of a date and of a time of day."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mae|mrz|mrt|maa", "apr|avr|abr", "ma[yijg]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckt]t", "nov", "de[csz]|dic",
)  # fmt: skip
_FILLERS = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|t|de|at|kl|uhr|[年月日]"
)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_ZONES |= {"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_CLOCK = re.compile(
    r"(?P<h>\d{1,4})[:h](?P<m>\d\d?)(?::(?P<s>\d\d?)(?:[.,:](?P<part>\d+))?)?(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?(?P<zone>(?:{'|'.join(_ZONES)})\b)? ?(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?(?![-\d./]))?",
    re.IGNORECASE,
)
_CLOCK_START = re.compile(r"(?<!\d)\d\d?[:h]\d")
_COMPACT = re.compile(r"((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?:[T_ ]?(\d\d)(\d\d)(\d\d)?(Z|[-+]\d{4})?)?")
_DOTTED = re.compile(r"(?<=\d[ T])(\d\d?)\.(\d\d)(?:\.(\d\d))?$")

Days = tuple[int | None, ...]  # since 1970, in each of ORDERS; None where that order gives no date


class TimeOfDay(NamedTuple):
    """A time of day in seconds since midnight, with the offset from UTC if it names one."""

    seconds: float
    offset: float | None = None  # ahead of UTC, in seconds


class Stamp(NamedTuple):
    """A date as it is written, with its time of day if it has one."""

    date: str  # `parse_date` knows it
    clock: TimeOfDay | None


def parse_stamp(text: str) -> Stamp | None:
    """A date, with or without a time of day."""
    if not (start := _CLOCK_START.search(text)):
        return _without_colon(text)
    day = text[: start.start()]
    clock = parse_clock(text[start.start() :])
    if not clock and (match := _CLOCK.match(text, start.start())):  # the year, or all of the date, follows
        day = f"{day} {text[match.end() :]}"
        clock = parse_clock(match[0].strip())
    return Stamp(day, clock) if clock and clock.seconds <= 86400 and parse_date(day) else None


def _without_colon(text: str) -> Stamp | None:
    if match := _COMPACT.fullmatch(text):
        clock = f" {match[4]}:{match[5]}:{match[6] or 0}{match[7] or ''}" if match[4] else ""
        text = f"{match[1]}-{match[2]}-{match[3]}{clock}"
    elif match := _DOTTED.search(text):
        text = f"{text[: match.start()]}{match[1]}:{match[2]}:{match[3] or 0}"
    if _CLOCK_START.search(text):
        return parse_stamp(text)
    return Stamp(text, None) if parse_date(text) else None


@lru_cache(maxsize=4096)
def parse_time_of_day(text: str) -> TimeOfDay | None:
    """What may follow the date in a stamp."""
    clock = parse_clock(text) if _CLOCK_START.match(text) else None
    return clock if clock and clock.seconds <= 86400 else None


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> TimeOfDay | None:
    """Hours may pass 24, as those of a stopwatch do."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours = int(match["h"])
    minutes = int(match["m"])
    seconds = float(f"{match['s'] or 0}.{match['part'] or 0}")
    if minutes > 59 or seconds >= 61 or (match["half"] and hours > 12) or int(match["zh"] or 0) > 14:
        return None
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] in "pP")
    offset = 3600 * _ZONES[match["zone"].upper()] if match["zone"] else None
    if match["sign"]:
        offset = int(f"{match['sign']}1") * (3600 * int(match["zh"]) + 60 * int(match["zm"] or 0))
    return TimeOfDay(3600 * hours + 60 * minutes + seconds, offset)


@lru_cache(maxsize=4096)
def parse_date(text: str) -> Days | None:
    plain = "".join(
        c
        for c in unicodedata.normalize("NFKD", text[:60].rstrip(":").lower())
        if not unicodedata.combining(c)
    )
    if re.search(r"[^\w\s./,'-]|\d,\d+,|^\s*-", plain) or re.fullmatch(
        r"[\d ]*[.,][\d ]*|[\d. ]+,\d+", plain
    ):
        return None
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d_]+", plain) if not _FILLERS.fullmatch(part)]
    if len(parts) != 3:
        return None
    days = tuple(_day(**dict(zip(order, parts, strict=True))) for order in ORDERS)
    known = [day for day in days if day is not None]
    if known and (
        (len(parts[0]) == 4 and parts[0].isdigit()) or (len(parts[2]) == 4 and not "".join(parts).isdigit())
    ):
        return (known[0],) * len(ORDERS)  # a whole year first, or a month's name, leaves no doubt
    return days if known else None


def _day(d: str, m: str, y: str) -> int | None:
    named = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, m))
    month = int(m) if m.isdigit() else next(named, 0)
    if not (d.isdigit() and y.isdigit() and len(y) in (2, 4) and len(d) <= 2 and month <= 12):
        return None
    year = int(y) if len(y) == 4 else int(y) + (1900 if int(y) >= 70 else 2000)
    try:
        return date(year, month, int(d)).toordinal() - _EPOCH if 1900 <= year < 2200 else None
    except ValueError:
        return None
