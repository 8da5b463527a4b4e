"""The running scores and the learned correction as a checkpoint holds them."""

import base64
import hashlib
import logging
import math
import zlib
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import BaseModel

from twin.engine.system import Floats
from twin.files.schema import Block, names_reached, walk
from twin.forecasting.correction.reading_history import ReadingHistory
from twin.forecasting.scoring.bands import LEVELS, NO_BAND
from twin.forecasting.scoring.scorekeeper import Scorekeeper
from twin.forecasting.scoring.scores import Score, ScoredForecast, horizon_name
from twin.plant.loading import Plant

log = logging.getLogger(__name__)


class SavedSeries(BaseModel):
    """One sensor at one horizon. Tables are little-endian doubles by row, deflated and in base 64."""

    outcomes: str
    widening: list[float]  # of the band
    widened_at: float | None
    days: float
    squares: str
    errors: str
    waiting: str


class SavedScores(BaseModel):
    """What the twin has learned of its own forecasts, which holds for one model alone."""

    format: Literal[1] = 1
    model: str  # a digest
    slot: int
    history: str
    latest: str  # each sensor's reading, and then its time
    series: dict[str, SavedSeries]  # as in "nh4 6h"
    misled: list[tuple[float, float]]


def model_digest(plant: Plant) -> str:
    """Of all that the model's errors rest on. Labels, alarms, KPIs and controllers are no part of it."""
    file = plant.file
    model = plant.model.file
    parts = [file.units, file.influents, file.loops, file.patterns, file.temperature, model.processes]
    read = names_reached([parts, file.sensors], file.signals)
    parts += [{name: block for name, block in file.signals.items() if name in read}]
    formulas = [(key, part.text) for key, part in walk(parts) if not isinstance(part, Block)]
    values = {
        name: one.value
        for name, one in plant.parameters.items()
        if name in read | plant.model.parameters.keys()
    }
    pipes = [(name, block.to) for name, block in (*file.units.items(), *file.influents.items())]
    sensors = [
        (name, block.measures.text, block.drives, block.tag and (block.tag.address, block.tag.scale))
        for name, block in file.sensors.items()
    ]
    estimated = {name: (one.walk.number, one.per) for name, one in (file.tracking.estimate or {}).items()}
    facts = (formulas, values, pipes, sensors, estimated, bool(file.tracking.members), file.tick)
    futures = [name for name, block in file.sensors.items() if block.future == "model"]
    return hashlib.sha256(repr((*facts, *futures)).encode()).hexdigest()[:16]


def save_scores(keeper: Scorekeeper, digest: str) -> SavedScores:
    history = keeper.history
    series = {
        f"{one.sensor} {horizon_name(one.horizon)}": SavedSeries(
            outcomes=_packed(one.score.table),
            widening=one.score.band.widening.tolist(),
            widened_at=one.score.band.time if math.isfinite(one.score.band.time) else None,
            days=one.sums.days,
            squares=_packed(one.sums.squares),
            errors=_packed(one.sums.errors),
            waiting=_packed(np.array(one.sums.waiting)),
        )
        for one in keeper.series
        if one.sums
    }
    return SavedScores(
        model=digest,
        slot=history.slot,
        history=_packed(history.values),
        latest=_packed(np.array([history.last, history.last_at])),
        series=series,
        misled=keeper.misled,
    )


def resume_scores(keeper: Scorekeeper, saved: SavedScores, digest: str) -> None:
    """What was learned of another model is left behind."""
    if saved.model != digest:
        log.info("The model has changed, so its scores and its correction start anew.")
        return
    try:
        last, last_at = _unpacked(saved.latest, 2, len(keeper.history.last))
        values = _unpacked(saved.history, *keeper.history.values.shape)
        keeper.history = ReadingHistory.of(keeper.history.step, saved.slot, values, last, last_at)
        for one in keeper.series:
            if one.sums and (own := saved.series.get(f"{one.sensor} {horizon_name(one.horizon)}")):
                size = len(one.sums.squares)
                outcomes = _unpacked(own.outcomes, -1, len(ScoredForecast._fields))
                sums = _unpacked(own.squares, size, size), _unpacked(own.errors, 3, 3)
                one.sums.waiting = list(_unpacked(own.waiting, -1, one.sums.width))
                one.sums.squares, one.sums.errors = sums
                one.sums.days = own.days
                one.score = Score(outcomes)
                if own.widened_at is not None:
                    widening = np.reshape(own.widening, LEVELS)
                    one.score.band = replace(NO_BAND, widening=widening, time=own.widened_at)
    except (ValueError, zlib.error):
        log.warning("The checkpoint's forecast scores are damaged. What cannot be read starts anew.")
    keeper.misled = saved.misled


def _packed(table: Floats) -> str:
    return base64.b64encode(zlib.compress(table.astype("<f8").tobytes(), 1)).decode()


def _unpacked(text: str, rows: int, columns: int) -> Floats:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8").reshape(rows, columns).copy()
