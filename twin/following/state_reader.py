"""The reader that takes a tick's state out of a live model."""

import math
from functools import cache
from typing import Any

from controllers.laws import OutputSource
from twin.files.units import DAY, reporting_unit
from twin.following.dose_reader import PumpWatch, read_dose
from twin.following.live_model import LiveModel
from twin.following.state import (
    UNKNOWN_PHASE,
    ActuatorState,
    ControllerState,
    DoubtState,
    EstimateState,
    KpiState,
    ReadingState,
    SbrState,
    ScoreState,
    TickState,
    shown,
    tag_unit,
)
from twin.following.switch_reader import read_switch
from twin.forecasting.scoring.scores import horizon_name
from twin.plant.schema.control import Dose
from twin.plant.sensors import Quality
from twin.plant.units.reactors import Reactor
from twin.plant.units.sequence import ABORT, HOLD
from twin.plc.tags import actuator_tags, tag_key
from twin.world.observation import Observation

_QUALITY_NAMES = {int(quality): quality.name.lower() for quality in Quality}
USED_UP = 0.995  # of a daily limit; a rate limit or a meter may leave the last drops


class StateReader:
    """Turns a live model's arrays into a `TickState`.

    It runs within the tick, for thousands of sensors. So it looks each unit up once, and reads whole columns.
    """

    def __init__(self, live_model: LiveModel) -> None:
        self._live_model = live_model
        self._plant = live_model.plant
        self._compiled = live_model.compiled
        self._unit = cache(lambda name: reporting_unit(live_model.compiled.unit(name)))
        self._pumps = PumpWatch(live_model)
        self._written_tags = {
            name: {key: tag for key, tag in actuator_tags(name, block).items() if tag.written}
            for name, block in self._plant.file.actuators.items()
        }

    def read(self, *, advises: bool) -> TickState:
        """Call after a tick. Unless the twin `advises`, controllers and advice are left out."""
        seen = self._live_model.seen
        assert seen
        plc = self._live_model.reported()
        advice = self._live_model.decided("advice") if advises else {}
        shortfalls = self._live_model.decided("shortfall")
        sbrs = {name: self._sbr(reactor, plc) for name, reactor in self._plant.sbrs.items()}
        first = next(iter(sbrs.values()), None)
        return TickState(
            time=self._live_model.iso_time(seen.time),
            phase=first.phase if first else None,
            cycle=first.cycle if first else None,
            sbrs=sbrs,
            readings=self._readings(seen),
            estimates=self._estimates(),
            scores=self._scores(),
            troubles=dict(self._live_model.messages.standing),
            controllers=self._controllers() if advises else {},
            actuators={
                name: self._actuator(name, plc, advice, shortfalls) for name in self._plant.file.actuators
            },
            kpis=self._kpis(),
        )

    def _sbr(self, reactor: Reactor, plc: dict[str, float]) -> SbrState:
        phases = dict(enumerate(reactor.block.phases)) | {HOLD: "hold", ABORT: "abort"}
        cycle = plc[reactor.cycle_key]
        if not math.isfinite(cycle):
            cycle = self._live_model.model[f"{reactor.name}.cycle"][0]
        place = int(plc[reactor.phase_key])
        elapsed = float(self._live_model.model[f"{reactor.name}.phase_time"][0]) * DAY
        is_known = place >= 0 and math.isfinite(elapsed)
        return SbrState(phases.get(place, UNKNOWN_PHASE), int(cycle), round(elapsed) if is_known else None)

    def _readings(self, seen: Observation) -> dict[str, ReadingState]:
        screen = self._live_model.loop.screen
        vetting = self._live_model.loop.vetting
        estimated = vetting.estimated if vetting else ()
        doubts = {
            name: DoubtState(doubt.cause, self._live_model.iso_time(doubt.since), doubt.is_believed)
            for name, doubt in (vetting.doubts if vetting else {}).items()
        }
        spelled = cache(self._live_model.iso_time)  # most sensors share their time
        rows = zip(
            self._plant.sensors,
            seen.readings[:, 0].tolist(),
            screen.quality[:, 0].tolist(),
            screen.used[:, 0].tolist(),
            screen.refers_to.tolist(),
            strict=True,
        )
        readings = {}
        for name, reading, quality, used, refers_to in rows:
            unit = self._unit(name)
            raw = shown(reading, unit)
            readings[name] = ReadingState(
                value=raw if quality == Quality.GOOD else None,
                unit=unit.text,
                quality=_QUALITY_NAMES[quality],
                raw=raw,
                used=shown(used, unit),
                maintenance=name in self._live_model.maintained,
                estimated=name in estimated,
                refers_to=spelled(refers_to),
                age_s=round((seen.time - refers_to) * DAY, 3),
                doubt=doubts.get(name),
            )
        return readings

    def _estimates(self) -> dict[str, EstimateState]:
        """The model's signals, and the parameters that the filter estimates."""
        names = self._compiled.names["signals"]
        tracker = self._live_model.loop.tracker
        values = dict(zip(names, self._live_model.model.outputs["signals"][:, 0].tolist(), strict=True))
        deviations = {}
        if tracker and tracker.seeded:
            members = tracker.ensemble.state
            deviations = dict(zip(names, members.outputs["signals"].std(axis=1).tolist(), strict=True))
            for name in tracker.ensemble.unknowns.rows:
                if name in self._plant.parameters:
                    values[name] = members[name].mean()
                    deviations[name] = members[name].std()
        estimates = {}
        for name, value in values.items():
            unit = self._unit(name)
            deviation = deviations.get(name, math.nan) / unit.scale
            estimates[name] = EstimateState(shown(value, unit), unit.text, shown(deviation))
        return estimates

    def _scores(self) -> dict[str, dict[str, ScoreState]]:
        if not (scorekeeper := self._live_model.full_tick.scorekeeper):
            return {}
        scores: dict[str, dict[str, ScoreState]] = {}
        for series in scorekeeper.series:
            if len(series.score):
                summary: dict[str, Any] = series.score.summary(self._unit(series.sensor).scale)
                scores.setdefault(series.sensor, {})[horizon_name(series.horizon)] = ScoreState(**summary)
        return scores

    def _controllers(self) -> dict[str, ControllerState]:
        sources = self._live_model.loop.decided["sources"][:, 0].tolist()
        controllers = {}
        for (name, value), source in zip(
            self._live_model.decided("controllers").items(), sources, strict=True
        ):
            unit = self._unit(name)
            source_name = OutputSource(int(source)).name.lower()
            controllers[name] = ControllerState(shown(value, unit), unit.text, source_name)
        return controllers

    def _actuator(
        self, name: str, plc: dict[str, float], advice: dict[str, float], shortfalls: dict[str, float]
    ) -> ActuatorState:
        unit = self._unit(name)
        is_dose = isinstance(self._plant.file.actuators[name], Dose)
        control = self._live_model.loop.control
        dose = read_dose(self._live_model, name)
        return ActuatorState(
            value=shown(plc[tag_key(name, "delivered" if is_dose else "active")], unit),
            unit=unit.text,
            advice={
                tag.part: shown(advice[key], tag_unit(self._compiled, tag))
                for key, tag in self._written_tags[name].items()
                if key in advice
            },
            manual=shown(control[f"{name}.manual"][0], unit) if f"{name}.manual" in control else None,
            in_control=plc[f"{name}.allowed"] == 1 and not (dose and dose.source == "recipe"),
            fault=plc[tag_key(name, "fault")] != 0,
            local=plc[tag_key(name, "local")] != 0,
            shortfall=bool(shortfalls.get(name)),
            dose=dose,
            switch=read_switch(self._live_model, name),
            dosing=is_dose and self._pumps.is_dosing(name, plc),
            at_daily_limit=self._is_at_daily_limit(name),
        )

    def _is_at_daily_limit(self, name: str) -> bool:
        control = self._live_model.loop.control
        if f"{name}.today" not in control:
            return False
        limit = self._live_model.decided("bounds")[f"{name}.daily_limit"]
        return bool(control[f"{name}.today"][0] >= USED_UP * limit)

    def _kpis(self) -> dict[str, KpiState]:
        outputs = self._live_model.model.outputs
        rows = zip(
            self._plant.file.kpis.items(), outputs["kpis"][:, 0], outputs["kpis_so_far"][:, 0], strict=True
        )
        return {
            name: KpiState(shown(value, kpi.unit), kpi.unit.text, kpi.over, shown(so_far, kpi.unit))
            for (name, kpi), value, so_far in rows
        }
