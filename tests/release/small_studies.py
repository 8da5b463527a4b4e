"""Inputs that make each study quick, and yet fill every part of its answer."""

import json

import twin
from tests.release.command_line import output_of

BASIN = "boulder-basin"
# The members that draw a negative volume fail.
FAILING = {"start": "initial", "tank_volume": {"uniform": [-300, 1000]}, "load": {"uniform": [8, 11]}}
_SEARCH = """
optimize:
  scenario: mismatch
  minimize: mean_do_setpoint
  vary: {nh4_setpoint: [1, 5]}
  limits: {mean_nh4: {at_least: 0.1, at_most: 8}}
  for: 1 d
  candidates: 4
  table: {by: {load: [9]}}
"""


def flags(overrides):
    return [f"--set={path}={json.dumps(value)}" for path, value in overrides.items()]


def write_basin_to_optimize(folder):
    path = folder / "basin.yaml"
    output_of("init", BASIN, path)
    path.write_text(path.read_text(encoding="utf-8") + _SEARCH, encoding="utf-8")
    return path


def write_recordings(folder):
    """Six hours of the basin's probes: as an experiment in elapsed time, and as a dated recording."""
    plant = twin.load_plant(BASIN, ["mismatch", "real-sensors"])
    table = twin.simulate(plant, "6h").to_pandas()[["nh4", "do6", "do7"]]
    table.to_csv(folder / "experiment.csv")
    table.index = [f"2024-03-01T{row // 12:02}:{row % 12 * 5:02}:00-07:00" for row in range(len(table))]
    # A probe that fails gives a replay something to tell.
    table.iloc[30:, 1] = -50.0
    table.to_csv(folder / "recording.csv", index_label="time")
    return folder / "experiment.csv", folder / "recording.csv"


def write_lab_sheet(folder):
    """With units, a column of words, cells that are no plain numbers, and a repeated time."""
    path = folder / "lab.csv"
    rows = ["Date;NH4 (mg/l);Remark", "13/02/2024;1,5;clear", "14/02/2024;<0,5;clear"]
    rows += ["15/02/2024;2,5;turbid", "15/02/2024;2,6;turbid"]
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path
