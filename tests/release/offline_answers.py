"""The JSON keys and CSV columns of the commands that need no running twin."""

from tests.release.command_line import json_of
from tests.release.shapes import file_columns, key_paths
from tests.release.small_studies import (
    BASIN,
    FAILING,
    flags,
    write_basin_to_optimize,
    write_lab_sheet,
    write_recordings,
)


def offline_answers(site):
    experiment, recording = write_recordings(site.folder)
    film = ["trickling-filter", "--set=start=initial", "--solver=cvodes"]
    with_tables = {
        "simulate": [BASIN, "--for=1d"],
        "simulate an ensemble": [BASIN, "--for=1d", "--members=32", *flags(FAILING)],
        "steady": ["step-feed-cascade"],
        "steady of an ensemble": [BASIN, "--members=16", "--set=load={uniform: [8, 11]}"],
        "compare": [BASIN, "--scenario=as-fitted", "--scenario=mismatch", "--for=1d"],
        "optimize": [write_basin_to_optimize(site.folder)],
        "profile": film,
        "replay a dated file": [BASIN, recording, "--horizons=1h"],
        "replay an experiment": [BASIN, experiment, "--horizons=1h"],
        "inspect a dated file": [write_lab_sheet(site.folder)],
        "inspect an experiment": [experiment],
    }
    without_tables = {
        "list": [],
        "tune": [BASIN, "do_request"],
        "calibrate": [BASIN, experiment, "--fit=load,tank_volume", "--use=nh4"],
    }
    found = {}
    for case, arguments in with_tables.items():
        out = site.folder / f"{case}.out.csv"
        answer = json_of(case.split()[0], *arguments, "--out", out)
        found[f"twin {case}"] = {"--json": key_paths(answer), "--out": file_columns(out)}
    for case, arguments in without_tables.items():
        found[f"twin {case}"] = {"--json": key_paths(json_of(case, *arguments))}
    return found
