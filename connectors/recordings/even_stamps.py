"""Many stamps at once, where all are spelt alike, digit for digit, as a historian writes them."""

import re
from typing import NamedTuple

import numpy as np

from connectors.recordings.cells import Texts
from connectors.recordings.records import Floats, Integers
from connectors.recordings.stamps import parse_stamp

_FORM = re.compile(
    r"(?P<date>.{6,30}[ T])(?P<h>\d\d):(?P<m>\d\d)(:(?P<s>\d\d)([.,](?P<part>\d{1,9}))?)?(Z|[-+]\d\d:?\d\d)?",
    re.ASCII,
)


class EvenStamps(NamedTuple):
    """Stamps as runs of one date, with each row's time of day."""

    starts: Integers  # the first row of each run
    dates: list[str]
    clocks: Floats
    offset: float | None


def read_even_stamps(texts: Texts) -> EvenStamps | None:
    """None if any stamp differs in form from the first. Then each has to be parsed by itself."""
    form = _FORM.fullmatch(texts[0])
    if not form or set(map(len, texts)) != {form.end()}:
        return None
    letters = texts.astype(f"U{form.end()}").view(np.int32).reshape(len(texts), -1)
    places = {name: list(range(*form.span(name))) for name in ("date", "h", "m", "s", "part")}
    fixed = sorted(set(range(form.end())).difference(*places.values()))
    digits = {name: letters[:, own] - ord("0") for name, own in places.items() if name != "date"}
    are_digits = all(((own >= 0) & (own <= 9)).all() for own in digits.values())
    if not are_digits or (letters[:, fixed] != letters[0, fixed]).any():
        return None
    hours, minutes, seconds, parts = (own @ 10 ** np.arange(own.shape[1])[::-1] for own in digits.values())
    if hours.max() > 23 or minutes.max() > 59 or seconds.max() > 59:
        return None
    per_second = 10 ** len(places["part"])
    clocks = 3600 * hours + 60 * minutes + (seconds * per_second + parts) / per_second
    days = letters[:, : form.end("date")]
    starts = np.flatnonzero(np.r_[True, (days[1:] != days[:-1]).any(axis=1)])
    dates = []
    offset = None
    for start in starts.tolist():
        stamp = parse_stamp(texts[start])
        if not (stamp and stamp.clock and stamp.clock.seconds == clocks[start]):
            return None
        dates.append(stamp.date)
        offset = stamp.clock.offset
    return EvenStamps(starts, dates, clocks, offset)
