"""The conversion of a local clock to real time, across the changes of daylight saving."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from zoneinfo import ZoneInfo

import numpy as np

from connectors.recordings.clock_changes import all_zones, name_some, zones_going_back, zones_skipping
from connectors.recordings.hints import RecordingError
from connectors.recordings.records import Floats, Integers

HOUR = 3600
DAY = 86400
GRAIN = 900  # seconds; every zone changes its clocks on a quarter of an hour


def parse_zone(text: str, plant_zone: str | None = None) -> tzinfo:
    if match := re.fullmatch(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", text):
        return timezone(int(f"{match[1]}1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        alike = [name for name in all_zones() if name.casefold().endswith(text.casefold().replace(" ", "_"))]
        examples = [*alike, *get_close_matches(text, all_zones(), 1, 0.8), plant_zone, "Europe/Paris"]
        example = next(name for name in examples if name and name != "UTC")
        problem = f'--timezone: there is no "{text}". Write it like {example}, UTC or +01:00.'
        raise RecordingError(problem) from None


def to_utc(
    wall: Floats, lines: Integers, zone: tzinfo, repeated_hour: str | None, notes: list[str]
) -> Floats:
    """For the rows of one series, in the file's order."""
    grains, of_row = np.unique(wall // GRAIN, return_inverse=True)
    moments = [_moment(grain * GRAIN).replace(tzinfo=zone) for grain in grains.tolist()]
    before, after = (np.array([_offset(moment, fold) for moment in moments])[of_row] for fold in (0, 1))
    if (skipped := before < after).any():
        raise RecordingError(
            f"{_moment(wall[skipped][0]):%Y-%m-%d %H:%M} is missing from the clocks of {zone}, which went "
            "forward for daylight saving. If the file's clock never changes, give its offset, as in "
            f"--timezone {_spell_offset(before[skipped][0])}.",
            int(lines[skipped][0]),
        )
    seconds: Floats = wall - before
    for day in np.unique(wall[before > after] // DAY):
        rows = np.flatnonzero((before > after) & (wall // DAY == day))[:: _direction(wall)]
        second, is_sure = _second_pass(wall[rows])
        if not is_sure:
            second = second if second.any() else np.full(len(rows), repeated_hour == "second")
            if second.any() != second.all() or not repeated_hour:
                notes.append(_doubt(wall[rows[0]], zone, both=bool(second.any())))
        seconds[rows[second]] = (wall - after)[rows[second]]
    return seconds


def _spell_offset(seconds: float) -> str:
    return timezone(timedelta(seconds=float(seconds))).tzname(None).removeprefix("UTC") or "UTC"


def _doubt(wall: float, zone: tzinfo, *, both: bool) -> str:
    hour = f"the hour from {_moment(wall):%Y-%m-%d %H}:00 came twice in {zone}"
    if both:
        return f"{hour}, and its rows are out of order. Of two like times, the upper is taken as the earlier."
    return f"{hour}, and the file has it once. It is taken as the first; see --repeated-hour."


def _second_pass(wall: Floats) -> tuple[np.ndarray, bool]:
    """Which rows of a repeated hour came after the clock went back, and whether their order shows it."""
    back = np.diff(wall, prepend=wall[0]) < 0
    if back.sum() == 1:
        return np.cumsum(back) > 0, True
    again = _seen_before(wall)
    return again, bool(again.any() and not back.any())


def watch_for_clock_changes(wall: Floats, lines: Integers, plant_zone: str | None, notes: list[str]) -> None:
    """Without a zone, refuse an hour that comes twice, and point out one that is missing.

    Either counts only where some real clock changed then.
    """
    for rows in _change_days(wall):
        midnight = wall[rows[0]] // DAY * DAY
        times = wall[rows] % DAY
        steps = np.diff(distinct := np.unique(times))
        if not steps.size or (step := float(np.median(steps))) > HOUR:
            continue
        stepped_back = times <= np.r_[-1, np.maximum.accumulate(times)[:-1]]
        for again in (stepped_back, _seen_before(times)):
            if _fill_an_hour_of_the_night(times[again], step) and (zones := zones_going_back(midnight)):
                raise RecordingError(
                    f"the hour from {_moment(wall[rows][again].min()):%Y-%m-%d %H}:00 is repeated, as when "
                    f"daylight saving ends. {_proposal(zones, plant_zone)}",
                    int(lines[rows][again][0]),
                )
        for gap in np.flatnonzero((np.abs(steps - step - HOUR) < step / 2) & (distinct[:-1] <= 3 * HOUR)):
            zones = zones_skipping(midnight + distinct[gap], midnight + distinct[gap + 1])
            if zones and plant_zone in (None, "UTC", *zones):
                notes.append(
                    f"an hour is missing after {_moment(midnight + distinct[gap]):%Y-%m-%d %H:%M}, and is "
                    f"read as a gap. It may be the start of daylight saving. {_proposal(zones, plant_zone)}"
                )


def _proposal(zones: list[str], plant_zone: str | None) -> str:
    if plant_zone in zones:
        return f"If the file is on the plant's clock, give --timezone {plant_zone}."
    return f"Give the file's --timezone: clocks changed then in {name_some(zones)}."


def _change_days(wall: Floats) -> Iterator[Integers]:
    """The rows of each Sunday in the months in which clocks change."""
    days = wall // DAY
    for day in np.unique(days[days % 7 == 3]):
        if _moment(day * DAY).month in (3, 4, 9, 10, 11):
            yield np.flatnonzero(days == day)[:: _direction(wall)]


def _fill_an_hour_of_the_night(times: Floats, step: float) -> bool:
    if not times.size or times.min() < HOUR or times.max() > 4 * HOUR:
        return False
    return bool(0.7 * HOUR <= np.ptp(times) + step <= 1.3 * HOUR and times.size * step >= HOUR / 2)


def _seen_before(times: Floats) -> np.ndarray:
    again = np.ones(len(times), bool)
    again[np.unique(times, return_index=True)[1]] = False
    return again


def _direction(wall: Floats) -> int:
    """-1 if the newest row comes first."""
    return -1 if np.sign(np.diff(wall)).sum() < 0 else 1


def _moment(seconds: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(seconds))


def _offset(moment: datetime, fold: int) -> float:
    return (moment.replace(fold=fold).utcoffset() or timedelta()).total_seconds()
