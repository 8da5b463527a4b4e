"""Whether the day, the month or the year comes first."""

import re
from datetime import date, timedelta

import numpy as np

from connectors.recordings.hints import DateOrderError, RecordingError
from connectors.recordings.records import Floats, Integers
from connectors.recordings.stamps import ORDERS, parse_date

DAY = 86400


def settle_dates(
    dates: dict[str, int], of_row: Integers, clock: Floats, given: str | None
) -> tuple[Floats, str | None]:
    """Seconds since 1970 for each row, and the order if it mattered. `dates` gives each one's first line."""
    days = np.array([parse_date(text) for text in dates], float).T
    if (days == days[0]).all():
        return days[0][of_row] * DAY + clock, None
    readings = {
        order: own[of_row] * DAY + clock
        for order, own in zip(ORDERS, days, strict=True)
        if order == (given or order) and np.isfinite(own).all()
    }
    if not readings:
        raise _no_order(dates, days, given)
    likely = _narrow(readings, next(iter(dates)))
    for order in likely[1:]:
        if (differs := readings[order] != readings[likely[0]]).any():
            raise _ambiguous(list(dates.items())[of_row[differs.argmax()]], likely)
    return readings[likely[0]], likely[0]


def _narrow(readings: dict[str, Floats], example: str) -> list[str]:
    """The orders that are left by the rhythm of the rows, and then by custom."""
    steady = {order: _steady_midnights(times) for order, times in readings.items()}
    likely = [order for order in readings if steady[order] == max(steady.values())]
    spans = {order: np.ptp(readings[order]) for order in likely}
    others = [span for order, span in spans.items() if order != "ymd"]
    if "ymd" in likely and others:
        # A two-digit year that is taken for the day makes each day a year.
        if 100 * (spans["ymd"] + DAY) < min(others):
            return ["ymd"]
        if 100 * (min(others) + DAY) < spans["ymd"] or not re.search(r"\d-\d+-\d", example):
            likely.remove("ymd")
    return ["dmy"] if "dmy" in likely and re.search(r"\d\. ?\d+\.", example) else likely


def _steady_midnights(times: Floats) -> int:
    """How often the date changes in a step like those within a day."""
    times = np.unique(times)
    steps = np.diff(times)
    new_day = np.diff(times // DAY) > 0
    return 0 if new_day.all() else int((steps[new_day] <= 3 * np.median(steps[~new_day])).sum())


def _ambiguous(example: tuple[str, int], orders: list[str]) -> RecordingError:
    text, line = example
    days = dict(zip(ORDERS, parse_date(text) or (), strict=True))
    meanings = " or ".join(
        f"{date(1970, 1, 1) + timedelta(days[order] or 0):%d %B %Y} (--date-order {order})"
        for order in orders
    )
    return DateOrderError(f'the date order is ambiguous: "{text.strip()}" can be {meanings}.', line)


def _no_order(dates: dict[str, int], days: Floats, given: str | None) -> RecordingError:
    order = given or ORDERS[int(np.isnan(days).sum(axis=1).argmin())]
    text, line = list(dates.items())[int(np.isnan(days[ORDERS.index(order)]).argmax())]
    whose = "that --date-order gives" if given else "of the other rows"
    return RecordingError(f'"{text.strip()}" is no date in the order {whose}, {order}.', line)
