"""The live loop over recordings."""

import json
import re
from itertools import islice

import numpy as np
import pandas as pd
import pytest

from tests.needs import shared_data
from twin import load_plant, replay, simulate

PLANT = "boulder-basin"
AMMONIUM = "AB3.Z7.Ammonia.mg.N.L"
FEW = {"tracking.members": 40}


def excerpt(folder, rows, change=lambda index, cells: cells):
    with shared_data("boulder-ammonia.csv").open() as file:
        header, *lines = (line.rstrip().split(",") for line in islice(file, rows + 1))
    changed = (
        change(index, dict(zip(header, cells, strict=True))).values() for index, cells in enumerate(lines)
    )
    path = folder / f"{len(list(folder.iterdir()))}.csv"
    path.write_text("\n".join(",".join(cells) for cells in (header, *changed)))
    return path


def test_nothing_after_a_forecasts_start_reaches_it(tmp_path):
    def other_future(index, cells):
        changes = {AMMONIUM: str(float(cells[AMMONIUM]) + 2), "AB3.Z6.DO.mg.L": str(0.5 + index % 2 / 10)}
        return cells | changes if index > 400 else cells

    plant = load_plant(PLANT, overrides=FEW)
    same, other = (
        replay(plant, excerpt(tmp_path, 500, *change), horizons=["6h"]).to_pandas()
        for change in ((), (other_future,))
    )
    columns = ["nh4.forecast_6h", "nh4.band_6h"]
    assert np.isfinite(same[columns][401:473]).all(axis=None)
    moved = (same[columns] - other[columns]).abs()  # unknown where a reading was held back as a spike
    assert moved[401:473].count().min() > 60
    assert moved[:473].max(axis=None) == 0
    assert moved[473:].max(axis=None) > 0.1


def test_bad_cells_limits_and_gaps_are_no_numbers(tmp_path, run_twin):
    def spoil(index, cells):
        return cells | ({AMMONIUM: "Bad"} if 50 <= index < 60 else {AMMONIUM: "<1.5"} if index == 10 else {})

    out = tmp_path / "out.csv"
    ran = run_twin(
        "replay", PLANT, excerpt(tmp_path, 80, spoil), "--out", out, "--plot", tmp_path / "p.png", "--json"
    )
    assert [event["time"] for event in ran.json["events"]] == ["2019-01-01T04:15:00", "2019-01-01T05:05:00"]
    header, *rows = (line.split(",") for line in out.read_text().splitlines())
    assert header[:2] == ["time", "nh4"]
    assert "DO.request" in header
    assert [index for index, row in enumerate(rows) if not row[1]] == list(range(50, 60))
    assert (tmp_path / "p.png").stat().st_size > 10_000


def test_a_file_in_other_units_and_elapsed_time_is_converted(tmp_path):
    table = simulate(load_plant(PLANT, ["real-sensors"]), "3h").to_pandas()
    (table[["nh4"]] * 1000).rename(columns={"nh4": "nh4 [ug/L]"}).to_csv(tmp_path / "run.csv")
    replayed = replay(load_plant(PLANT, overrides=FEW), tmp_path / "run.csv").to_pandas()
    assert replayed["nh4"].to_numpy() == pytest.approx(table["nh4"].to_numpy())
    assert replayed.index.to_numpy() == pytest.approx(table.index.to_numpy())


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["sludge-liquor-sbr"], "no readings of this plant's sensors"),
        ([PLANT, "--horizons", "1 fortnight"], "--horizons"),
        ([PLANT, "--score-from", "2020-01-01"], "after the end"),
        ([PLANT, "--score-from", "02/01/2019"], "is not a time"),
    ],
)
def test_a_replay_that_cannot_work_says_why(tmp_path, run_twin, arguments, complaint):
    ran = run_twin("replay", arguments[0], excerpt(tmp_path, 20), *arguments[1:])
    assert (ran.status, complaint in ran.err) == (2, True)


def test_the_spans_in_which_control_would_not_have_used_a_sensor_are_listed(tmp_path, run_twin):
    def stuck(index, cells):
        return cells | {AMMONIUM: "0"} if 100 <= index < 110 else cells

    path = excerpt(tmp_path, 201, stuck)
    arguments = "replay", PLANT, path, "--horizons=1h", "--set=tracking.members=8"
    result = json.loads(run_twin(*arguments, "--json").out)
    times = [line.split(",")[0] for line in path.read_text().splitlines()[1:]]
    (span,) = result["doubted"]["nh4"]
    assert pd.Timestamp(span["from"]) == pd.Timestamp(times[100])
    assert pd.Timestamp(times[110]) <= pd.Timestamp(span["to"]) <= pd.Timestamp(times[113])
    start, end = (event["message"] for event in result["events"] if "in doubt" in event["message"])
    assert "leapt to 0 mg N/L" in start
    assert end == "Ammonium: the sensor is no longer in doubt, and is used again."
    assert re.search(r"Ammonium\s+1\s+[56]\.\d %", run_twin(*arguments).out)
