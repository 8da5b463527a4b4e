"""A replay's values at each tick, and its forecasts as they come due."""

import math
from collections import defaultdict

import numpy as np

from twin.engine.system import Floats
from twin.following.live_model import LiveModel
from twin.following.state import unit_of
from twin.forecasting.scoring.scores import ScoredForecast, columns, summarise
from twin.plant.sensors import Quality
from twin.tracking.vetting import Setback

Scores = dict[str, dict[str, dict[str, float | None]]]


class ReplayTable:
    """`horizons` has the name of each. Forecasts that start before the moment `first` are left out."""

    def __init__(self, live_model: LiveModel, horizons: dict[float, str], first: float) -> None:
        self._live_model = live_model
        self._horizons = horizons
        self._first = first
        self._times: list[float] = []
        self._rows: list[Floats] = []
        self._sampled: list[list[float]] = []  # the time to which each sensor's reading refers
        self._outcomes = defaultdict[tuple[str, float], dict[float, ScoredForecast]](dict)  # by their time

    def hear(self, sensor: str, horizon: float, outcome: ScoredForecast) -> None:
        if self._live_model.moment(outcome.origin) >= self._first - 1e-3:
            heard = self._outcomes[sensor, horizon]
            if math.isfinite(outcome.reading) or outcome.time not in heard:
                heard[outcome.time] = outcome

    def add(self) -> None:
        """Call after each tick."""
        loop = self._live_model.loop
        assert self._live_model.seen
        readings = np.where(loop.screen.quality < Quality.FUNCTION_CHECK, loop.screen.used, np.nan)
        parts = readings, loop.model.outputs["signals"], loop.decided["controllers"], loop.decided["wanted"]
        self._times.append(self._live_model.seen.time)
        self._rows.append(np.concatenate(parts)[:, 0])
        self._sampled.append(loop.screen.refers_to.tolist())
        for setback in loop.vetting.setbacks if loop.vetting else ():
            self._take_back(setback)

    def _take_back(self, setback: Setback) -> None:
        """No forecast is scored against a reading that has turned out to be suspect."""
        for (sensor, _), heard in self._outcomes.items():
            for time in reversed(heard) if sensor == setback.sensor else ():
                if time < setback.since:
                    break
                heard[time] = heard[time]._replace(reading=math.nan)

    def new_readings(self) -> dict[str, Floats]:
        """By sensor, whether each tick brought a reading. On the others, an earlier one is held."""
        is_new = ~(np.abs(np.diff(self._sampled, axis=0, prepend=np.nan)) < 1e-9)
        return dict(zip(self._live_model.plant.sensors, is_new.T, strict=True))

    def scored(self) -> dict[tuple[str, float], Floats]:
        """By sensor and horizon, a row for each `ScoredForecast` that has met a real reading."""
        tables = {key: np.array(list(heard.values())) for key, heard in self._outcomes.items()}
        tables = {key: table[np.isfinite(columns(table)["reading"])] for key, table in tables.items()}
        return {key: table for key, table in tables.items() if len(table)}

    def scores(self) -> Scores:
        scored = self.scored()
        scores: Scores = {}
        for sensor in self._live_model.plant.sensors:
            for horizon, name in sorted(self._horizons.items()):
                if (sensor, horizon) in scored:
                    scale = unit_of(self._live_model, sensor).scale
                    scores.setdefault(sensor, {})[name] = summarise(scored[sensor, horizon], scale)
        return scores

    def result(self) -> tuple[dict[str, str], Floats]:
        """The columns' units by name, and a row for each tick."""
        live_model = self._live_model
        groups = live_model.compiled.names
        names = [*live_model.plant.sensors, *groups["signals"], *groups["controllers"], *groups["wanted"]]
        units = {name: unit_of(live_model, name) for name in names}
        table = {
            name: units[name].outward(row) for name, row in zip(names, np.array(self._rows).T, strict=True)
        }
        for (sensor, horizon), heard in self._outcomes.items():
            unit = units[sensor]
            spread = np.full((len(self._rows), len(ScoredForecast._fields)), np.nan)
            spread[np.searchsorted(self._times, list(heard))] = list(heard.values())
            known = columns(spread)
            floor = np.minimum(live_model.plant.sensors[sensor].floor, known["forecast"])
            kinds = {
                "forecast": unit.outward(known["forecast"]),
                "band": known["band"] / unit.scale,
                "low": unit.outward(np.maximum(known["forecast"] - known["band"], floor)),
                "high": unit.outward(known["forecast"] + known["band"]),
            }
            for kind, values in kinds.items():
                name = f"{sensor}.{kind}_{self._horizons[horizon]}"
                table[name] = values
                units[name] = unit
        return {name: unit.text for name, unit in units.items()}, np.column_stack(list(table.values()))
