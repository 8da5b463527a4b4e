"""A long history in a few hundred buckets. The store does the work, and no peak is lost."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from connectors.history.archive import FILE
from connectors.history.archive_reading import series_numbers
from connectors.history.database import faults_of, rows
from connectors.history.points import Point, Selection

SOUND = ("good", "below_detection")  # any other quality marks its bucket


@dataclass(frozen=True, slots=True)
class Bucket:
    """One signal over one step. Steps are counted from the epoch, so they stay put as a window moves."""

    time_ms: int
    low: float | None
    high: float | None
    sd: float | None = None  # the largest, of an estimate
    quality: str | None = None  # one that is not sound, of a reading
    total: float = 0.0  # of the values, and their count: only where means were asked for
    count: int = 0


def merged(buckets: Iterable[Bucket]) -> list[Bucket]:
    """One for each time, in order. A point that is counted twice changes nothing but its weight in a mean."""
    found: dict[int, Bucket] = {}
    for new in buckets:
        if old := found.get(new.time_ms):
            low, high, sd = (
                choose((number for number in pair if number is not None), default=None)
                for choose, pair in (
                    (min, (old.low, new.low)),
                    (max, (old.high, new.high)),
                    (max, (old.sd, new.sd)),
                )
            )
            quality = old.quality or new.quality
            new = Bucket(old.time_ms, low, high, sd, quality, old.total + new.total, old.count + new.count)
        found[new.time_ms] = new
    return [found[time] for time in sorted(found)]


def bucket_of(point: Point, step_ms: int) -> Bucket:
    value = None if math.isnan(point.value) else point.value
    sd = point.fields.get("sd")
    quality = point.fields.get("quality", SOUND[0])
    return Bucket(
        point.time_ms // step_ms * step_ms,
        value,
        value,
        None if isinstance(sd, str) else sd,
        None if quality in SOUND else str(quality),
        value or 0.0,
        int(value is not None),
    )


# A seek for each step, where GROUP BY would sort every point. One row, since each costs a wait for the GIL.
_STEPS = """
WITH RECURSIVE steps(start) AS (SELECT ?1 UNION ALL SELECT start + ?2 FROM steps WHERE start + ?2 < ?4)
SELECT group_concat((
    SELECT json_array(start, count(*), min(value), max(value), {cells}) FROM points
    WHERE series = ?5 AND time_ms >= max(start, ?3) AND time_ms < min(start + ?2, ?4) {only}
)) FROM steps
"""
# A search in the fields' text is much quicker than parsing it, and most readings are good.
_SD = """max(CAST(substr(fields, nullif(instr(fields, '"sd":'), 0) + 5) AS REAL))"""
_QUALITY = f"""CASE WHEN instr(fields, '"quality":"{SOUND[0]}"') THEN NULL
    ELSE nullif(json_extract(fields, '$.quality'), '{SOUND[1]}') END"""


def _query(measurement: str | None, *, means: bool) -> str:
    quality = _QUALITY if measurement == "reading" else "NULL"
    if means:
        return _STEPS.format(cells="NULL, NULL, total(value), count(value)", only=f"AND {quality} IS NULL")
    sd = _SD if measurement == "estimate" else "NULL"
    return _STEPS.format(cells=f"{sd}, max({quality})" if measurement == "reading" else sd, only="")


def archive_envelope(folder: Path, wanted: Selection, step_ms: int, *, means: bool) -> Iterator[Bucket]:
    path = folder / FILE
    query = _query(wanted.measurement, means=means)
    window = [wanted.start_ms // step_ms * step_ms, step_ms, wanted.start_ms, wanted.end_ms]
    for series in series_numbers(path, wanted).values():
        ((text,),) = rows(path, query, [*window, series])
        with faults_of(path):
            steps = sorted(json.loads(f"[{text}]"))
        yield from (Bucket(start, *cells) for start, count, *cells in steps if count)
