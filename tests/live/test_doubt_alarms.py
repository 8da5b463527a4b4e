"""What an operator is told of a sensor that lies, and what is kept of its readings."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from connectors.history import Point, history_window
from connectors.history.archive import Archive
from tests.live.linked import Linked
from tests.live.states import twin_state
from tests.needs import ROOT
from twin import load_plant
from twin.following.checkpoint import Checkpoint
from twin.live.alarms.conditions import AlarmConditions
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.keeping.maintenance_marks import carry_marks
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.overrides import drop_unfit_overrides
from twin.live.running_twin import RunningTwin
from twin.live.step_downs import find_step_downs
from twin.records.export import wide_csv
from twin.records.series import STANDING
from twin.report.ticks import Ticks

HOUR = 1 / 24
BASIN = "boulder-basin"
OWN_UNITS = ROOT / "tests/small_plants/own-units.yaml"


class Alarmed(Linked):
    """A running twin on the simulated plant, an hour after its start."""

    def __init__(self, name, folder, overrides=None):
        super().__init__(load_plant(name, (), {"tracking.members": 8} | (overrides or {})), folder)
        self.start(None).run(HOUR)

    def start(self, saved):
        self.twin = RunningTwin(
            self._compiled, "control", saved, Journal(None, "UTC"), self._folder, "rodas", 0
        )
        self.twin.close()
        self.live_model = self.twin.live_model
        self.live_model.full_tick.scorekeeper = None
        return self

    def restart(self):
        return self.start(Checkpoint.model_validate_json(self.twin.checkpoint().model_dump_json()))

    def drill(self, name, value, hours=1):
        self.simulated.state.restore({name: value})
        return self.run(hours * HOUR)

    def reading(self, name):
        return self.twin.read_state().readings[name]

    def causes(self, active=(), **changed):
        tick = self.twin.read_state()
        tick = replace(tick, readings={**tick.readings, **changed})
        faults = ServiceFaults(self.plant, "the PLC", lambda *_: None)
        faults.step_downs = find_step_downs(self.twin, tick)
        found = AlarmConditions(self._compiled).find(twin_state(**vars(tick)), faults, active.__contains__)
        return {key: cause for key, cause in found.items() if cause}


@pytest.mark.parametrize(
    ("plant", "drill", "value", "told", "priority"),
    [
        (BASIN, "nh4.scale", 0, "DO set point runs on the PLC's own value.", "high"),
        (BASIN, "nh4.offset", 4, "DO set point still acts on this reading.", "high"),
        (BASIN, "do6.frozen", 1, "No loop in the plant file reads it.", "medium"),
        *(
            pytest.param(*case, "high", marks=pytest.mark.slow)
            for case in [
                ("whitewater-kidney", "nh4.offset", 5, "Nitrogen dose runs on feed-forward alone."),
                ("sludge-liquor-sbr", "do.offset", 3, "Only the PLC's own loop reads it (Aeration)"),
            ]
        ),
    ],
)
def test_the_one_alarm_says_what_each_loop_runs_on(tmp_path, plant, drill, value, told, priority):
    sensor = drill.partition(".")[0]
    causes = Alarmed(plant, tmp_path).drill(drill, value, hours=3).causes()
    assert [key for key in causes if key.endswith(f".{sensor}")] == [f"sensor.{sensor}"]
    assert told in causes[f"sensor.{sensor}"].message
    assert causes[f"sensor.{sensor}"].priority == priority


def test_a_doubt_and_a_freeze_outlast_a_restart_and_can_still_end(tmp_path, caplog):
    site = Alarmed(OWN_UNITS, tmp_path, {"tracking.members": 0})
    site.drill("air_meter.frozen", 1).drill("cod_probe.offset", 200)
    caplog.clear()
    site.restart().run(HOUR / 4)
    assert caplog.messages == []
    assert [site.reading(name).quality for name in ("cod_probe", "air_meter")] == ["doubted", "frozen"]
    site.drill("air_meter.frozen", 0, hours=0).drill("cod_probe.offset", 0)
    assert [site.reading(name).quality for name in ("cod_probe", "air_meter")] == ["good", "good"]


def test_a_limit_alarm_never_hides_high_ammonium_and_never_shows_an_old_value_as_new(tmp_path):
    site = Alarmed(BASIN, tmp_path, {"tracking.sensors.nh4.believe_high": False}).drill("nh4.offset", 20)
    reading = site.reading("nh4")
    active = ["limit.ammonium"]
    assert reading.quality == "doubted"
    assert site.causes()["limit.ammonium"].message.endswith("limit of 8 mg N/L. The reading is in doubt.")
    failed = replace(reading, quality="failure", raw=None)
    assert "limit.ammonium" not in site.causes(nh4=failed)
    assert "has no usable value now" in site.causes(active, nh4=failed)["limit.ammonium"].message
    assert site.causes(active, nh4=replace(reading, quality="function_check", maintenance=True)) == {}


def test_what_an_operator_set_under_an_old_name_is_not_lost_silently(tmp_path):
    site = Alarmed(BASIN, tmp_path)
    record = OperatorRecord(parameters={"renamed": 1.0}, manual={"blower": 2.0})
    assert list(drop_unfit_overrides(record, site.twin.compiled)) == ["renamed", "blower"]

    tags = {"ammonium": site.twin.tags["nh4"].address, "gone": "Elsewhere"}
    marks = carry_marks(OperatorRecord(maintenance=[*tags, "do6"], maintenance_tags=tags), site.twin)
    assert (marks.marked, list(marks.lost)) == ({"nh4", "do6"}, ["gone"])


def test_an_export_and_a_report_leave_out_the_readings_that_a_doubt_reaches_back_to(tmp_path):
    good = {"quality": "good", "refers_to": "1970-01-01T00:00:00+00:00"}
    doubted = good | {"quality": "doubted", "suspect_since": "1970-01-01T00:01:00+00:00"}
    fields = [good, good, doubted, good]
    readings = [Point("reading", "nh4", 60_000 * minute, 5.0, own) for minute, own in enumerate(fields)]
    ticks = [Point("setpoint", STANDING, point.time_ms, 1.0, {"tick_s": 60}) for point in readings]
    with closing(Archive(tmp_path, BASIN, {})) as archive:
        archive.append(readings + ticks)
    window = history_window(tmp_path, BASIN, None, None, None)
    _, *rows = "".join(wide_csv(window, "UTC")).splitlines()
    assert [row.split(",")[1] for row in rows] == ["5", "doubted", "doubted", "5"]

    stored = Ticks(load_plant(BASIN), window)
    assert np.isnan(stored.readings("nh4").value).tolist() == [False, True, True, False]
