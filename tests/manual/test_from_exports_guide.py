"""The guide from a folder of exports to a scored forecast, followed as printed on a shorter span."""

import re
import shlex

import pytest

from tests.needs import ROOT

GUIDE = (ROOT / "docs" / "from-exports.md").read_text(encoding="utf-8")
COMMANDS = {line.split()[0]: shlex.split(line) for line in re.findall(r"^twin (.*)$", GUIDE, re.MULTILINE)}


@pytest.fixture
def follow(tmp_path, monkeypatch, run_twin):
    monkeypatch.chdir(tmp_path)
    name, text = re.search(r"`(\S+\.yaml)`:\n\n```yaml\n(.*?)```", GUIDE, re.DOTALL).groups()
    (tmp_path / name).write_text(text, encoding="utf-8")

    def follow(command, *more):
        ran = run_twin(*COMMANDS[command], *more, "--json")
        assert ran.status == 0, ran.err
        return ran.json

    return follow


def test_the_exports_are_made_read_and_scored(follow, run_twin):
    follow("simulate", "--for", "2d")
    columns = follow("inspect")["columns"]
    assert (columns["AT201"]["count"], columns["AT201"]["bad"], columns["FT101"]["count"]) == (93, 4, 193)
    assert columns["FT101"]["mean"] == pytest.approx(250, rel=0.01)
    score = follow("replay")["scores"]["nh4"]["6h"]
    assert score["rmse"] < score["persistence_rmse"]
    assert "already there" in run_twin(*COMMANDS["simulate"]).err


@pytest.mark.slow
def test_the_fitted_filter_improves_the_model_an_hour_ahead(follow, run_twin):
    follow("simulate", "--for", "4d")
    before = follow("replay")["scores"]["nh4"]["1h"]
    follow("calibrate")
    after = run_twin("replay", "fitted.yaml", "exports", "--json").json["scores"]["nh4"]["1h"]
    assert after["model_rmse"] < before["model_rmse"]
