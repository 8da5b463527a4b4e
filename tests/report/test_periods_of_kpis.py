"""A KPI stands in the row in which its period ended, wherever the ticks fall."""

import math
from contextlib import closing

import pytest

from connectors.history import Point
from connectors.history.archive import Archive
from twin.files.times import parse_time
from twin.plant.loading import load_plant
from twin.records.series import STANDING
from twin.report.contents import make_report

PLANT = "boulder-basin"
KPI = "mean_do_setpoint"


@pytest.mark.parametrize("late_s", [0, 0.3, 120])
def test_a_day_has_its_own_kpi_and_an_unfinished_day_has_none(tmp_path, late_s):
    plant = load_plant(PLANT)
    midnight = parse_time("2026-06-01", plant.file.timezone, "from")
    times = [round(1000 * (midnight + late_s + 300 * tick)) for tick in range(2 * 288 + 12)]
    points = [Point("setpoint", STANDING, time, 0.0, {"tick_s": 300}) for time in times]
    points += [Point("kpi", KPI, times[288], 1.0), Point("kpi", KPI, times[2 * 288], 3.0)]
    with closing(Archive(tmp_path, PLANT, {})) as archive:
        archive.append(points)
    report = make_report(plant, tmp_path, (None, None), "day")
    figure = report.figures[f"kpi_{KPI}"]
    assert [figure.over(day.spans) for day in report.periods] == pytest.approx([1, 3, math.nan], nan_ok=True)
    assert figure.over(report.span.spans) == 2
