"""Times and spans as users write them, on a plant's clock in epoch seconds, and on the model's in days."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from twin.files.errors import InputError
from twin.files.units import DAY, parse_span

SpanLike = str | timedelta  # as in "14d"
_MONDAY = date(1970, 1, 5).toordinal() - date(1970, 1, 1).toordinal()


def local_day(moment: float, zone: str) -> float:
    """Days on the plant's wall clock since a Monday 00:00. Daylight saving moves it by an hour."""
    offset = datetime.fromtimestamp(moment, ZoneInfo(zone)).utcoffset()
    return (moment + (offset.total_seconds() if offset else 0)) / DAY - _MONDAY


def iso(moment: float, zone: str) -> str:
    stamp = datetime.fromtimestamp(round(moment, 3), ZoneInfo(zone))
    return stamp.isoformat(timespec="milliseconds" if stamp.microsecond else "seconds")


def to_the_minute(stamp: str) -> str:
    """An ISO time as people read it: 2026-03-01 08:00."""
    return stamp[:16].replace("T", " ")


def parse_time(text: str, zone: str, option: str) -> float:
    """ISO 8601. With no offset it is the plant's local time, unless daylight saving leaves that open."""
    try:
        stamp = datetime.fromisoformat(text.strip())
        early, late = (stamp.replace(tzinfo=stamp.tzinfo or ZoneInfo(zone), fold=fold) for fold in (0, 1))
        if early.timestamp() == late.timestamp():
            return early.timestamp()
    except (ValueError, OverflowError):
        raise InputError(
            f'{option}: "{text}" is not a time like 2026-03-01 or 2026-03-01T08:00+01:00.'
        ) from None
    raise InputError(
        f"{option}: {text} is skipped or repeated in {zone}. Add the offset, as in {late.isoformat()}."
    )


def parse_window(
    start: str | None, end: str | None, zone: str, prefix: str = ""
) -> tuple[int | None, int | None]:
    """From and to, in epoch milliseconds."""
    first, last = (
        round(parse_time(text, zone, prefix + key) * 1000) if text else None
        for key, text in (("from", start), ("to", end))
    )
    if first is not None and last is not None and first >= last:
        raise InputError(f"{prefix}from must lie before {prefix}to.")
    return first, last


def parse_moment(text: str, zone: str) -> tuple[float | None, float]:
    """Of `--at`: a time, or else None and a span in days."""
    try:
        return None, parse_span(text)
    except ValueError:
        return parse_time(text, zone, "--at"), 0.0


def days_of(option: str, text: SpanLike) -> float:
    """The span that a flag or an argument gives, such as "8h", in days."""
    try:
        return parse_span(span_text(text))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def span_text(span: SpanLike) -> str:
    """As a user would write it, in the largest unit that leaves a whole number."""
    if not isinstance(span, timedelta):
        return str(span)
    seconds = span.total_seconds()
    sizes = {"d": DAY, "h": 3600, "min": 60}
    unit = next((unit for unit, size in sizes.items() if seconds % size == 0), "s")
    return f"{seconds / sizes.get(unit, 1):.15g}{unit}"
