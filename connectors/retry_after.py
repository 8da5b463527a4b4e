"""How long an HTTP server has asked to be left alone."""

import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC
from email.message import Message
from email.utils import parsedate_to_datetime

LONGEST_S = 3600.0  # so that one wrong answer cannot silence a sender for good


def retry_after(headers: Message | Mapping[str, str]) -> float:
    """Seconds, from a `Retry-After` that is a number or a date; 0 without one that can be read."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return min(float(asked), LONGEST_S)
    if (until := _moment(asked)) is None:
        return 0.0
    # The date is on the server's clock, which need not agree with ours.
    now = _moment(headers.get("Date", "")) or time.time()
    return min(max(until - now, 0.0), LONGEST_S)


def _moment(date: str) -> float | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(date)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None
