"""Years of the SBR's history, made by repeating a few days that the service's own recorder has stored."""

import logging
import sqlite3
from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from connectors.history.archive import FILE, FORMAT
from connectors.history.database import open_for_writing
from tests.live.linked import Linked
from twin.plant.loading import load_plant

PLANT = "sludge-liquor-sbr"
PATTERN_DAYS = 2
CYCLES_A_DAY = 3
STOPPED_EVERY = 50  # repeats; in one of so many, the service does not run
_REPEAT = """
INSERT INTO points SELECT
    series,
    time_ms + :days * 86400000,
    value + :cycles * (signal = 'reactor.cycle'),
    CASE WHEN measurement = 'estimate' THEN fields ELSE json_replace(
        fields,
        '$.refers_to', strftime(:stamp, json_extract(fields, '$.refers_to'), :days || ' days'),
        '$.received', json_extract(fields, '$.received') + :days * 86400,
        '$.cycle', json_extract(fields, '$.cycle') + :cycles
    ) END
FROM pattern.points JOIN main.series ON id = series
"""


def record_pattern(folder: Path) -> None:
    """The twin controls the simulated plant, with noisy sensors and an N2O probe that fails for a while."""
    events = [{"at": "19 h", "lasts": "4 h", "set": {"n2o.failed": 1}}]
    logging.disable(logging.WARNING)  # the service would tell of the probe among the figures
    try:
        Linked(load_plant(PLANT, ["mismatch"], {"events": events}), folder).run(PATTERN_DAYS)
    finally:
        logging.disable(logging.NOTSET)


def repeat_pattern(
    pattern: Path, folder: Path, years: float, estimates: Collection[str] | None = None
) -> int:
    """Of the model's estimates it keeps those named, or all. Returns the number of points."""
    with closing(open_for_writing(folder / FILE, FORMAT)) as db:
        db.execute("PRAGMA synchronous = OFF")
        db.execute("ATTACH ? AS pattern", [str(pattern / FILE)])
        _copy_series(db, estimates)
        count = 0
        for repeat in range(round(365 * years / PATTERN_DAYS)):
            if repeat % STOPPED_EVERY != STOPPED_EVERY // 4:
                days = repeat * PATTERN_DAYS
                shift = {"days": days, "cycles": days * CYCLES_A_DAY, "stamp": "%Y-%m-%dT%H:%M:%S+00:00"}
                with db:
                    count += db.execute(_REPEAT, shift).rowcount
    return count


def _copy_series(db: sqlite3.Connection, estimates: Collection[str] | None) -> None:
    for number, plant, measurement, signal in db.execute("SELECT * FROM pattern.series").fetchall():
        if measurement != "estimate" or estimates is None or signal in estimates:
            db.execute("INSERT INTO main.series VALUES (?, ?, ?, ?)", [number, plant, measurement, signal])
