"""Where in the world the clocks changed at a given time, by the time zone database."""

from datetime import UTC, datetime
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

HOUR = 3600
# One for each of the most peopled zones with daylight saving. They only decide which are named first.
_WELL_KNOWN = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland", "America/Santiago"),
)


@cache
def all_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime"})


def zones_going_back(midnight: float) -> list[str]:
    """Those that repeated an hour in the night that begins here, in seconds on the wall clock."""
    return list(dict.fromkeys(zone for hour in range(5) for zone in _changing(midnight + hour * HOUR, -1)))


def zones_skipping(last: float, following: float) -> list[str]:
    """Those that skipped a whole hour between two times on the wall clock."""
    starts = range((int(last) // HOUR + 1) * HOUR, int(following) - HOUR + 1, HOUR)
    return [zone for start in starts for zone in _changing(start, 1)]


def name_some(zones: list[str]) -> str:
    named = [zone for zone in _WELL_KNOWN if zone in zones] or zones[:3]
    return ", ".join(named) + " and elsewhere" * (len(zones) > len(named))


@lru_cache(maxsize=64)
def _changing(wall: float, hours: int) -> tuple[str, ...]:
    """The zones in which this time was skipped or repeated, as the clock moved by so many hours."""
    moment = datetime.fromtimestamp(wall, UTC)

    def offset(zone: str, fold: int) -> float:
        ahead = moment.replace(tzinfo=ZoneInfo(zone), fold=fold).utcoffset()
        return ahead.total_seconds() if ahead else 0.0

    return tuple(zone for zone in all_zones() if offset(zone, 1) - offset(zone, 0) == hours * HOUR)
