"""The guide's control block and unit type, applied as printed to a copy of the source."""

import math
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.manual.pages import TEXTS, fenced
from tests.needs import ROOT

GUIDE = TEXTS["docs/developing/extending.md"]


def apply(diff, folder):
    header, _, body = diff.partition("\n")
    path = folder / header.removeprefix("+++ ")
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    for hunk in body.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        before = "".join(line[1:] for line in lines if line[0] != "+")
        after = "".join(line[1:] for line in lines if line[0] != "-")
        assert text.count(before) == 1, f"{path.name} no longer has: {before}"
        text = text.replace(before, after)
    path.write_text(text, encoding="utf-8")


def test_a_block_and_a_unit_take_three_files_each_and_run(tmp_path):
    for package in ("twin", "connectors", "controllers"):
        shutil.copytree(ROOT / package, tmp_path / package)
    assert len(fenced(GUIDE, "diff")) == 6
    for diff in fenced(GUIDE, "diff"):
        apply(diff, tmp_path)
    (tmp_path / "plant.yaml").write_text(fenced(GUIDE, "yaml")[0], encoding="utf-8")
    command = [sys.executable, "-m", "twin", "simulate", "plant.yaml", "--for", "3d", "--out", "run.csv"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)

    run = pd.read_csv(tmp_path / "run.csv", index_col="time_d")
    assert run["inlet.S_I"].iloc[-1] == pytest.approx(30 * (1 - math.exp(-3)), rel=1e-3)
    assert set(run["aerate"][run["nh4"] > 2.5]) == {100}
    assert set(run["aerate"][run["nh4"] < 1.5]) == {0}
    assert set(run["aerate"][run["nh4"].between(1.6, 2.4)]) == {0, 100}
