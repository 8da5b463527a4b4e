"""The guide to describing one's own plant, followed as printed."""

import re
import shlex

from tests.needs import ROOT

GUIDE = (ROOT / "docs" / "own-plant.md").read_text(encoding="utf-8")


def test_the_guide_works_as_written(tmp_path, monkeypatch, run_twin):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"`(\S+\.yaml)`:\n\n```yaml\n(.*?)```", GUIDE, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    ammonium = []
    for line in re.findall(r"^twin (.*)$", GUIDE, re.MULTILINE):
        is_own_steady = line.startswith("steady works.yaml")
        ran = run_twin(*shlex.split(line), *["--json"] * is_own_steady)
        assert ran.status == 0, f"{line}: {ran.err}"
        assert "Wash-out" not in ran.err
        if is_own_steady:
            ammonium.append(ran.json["kpis"]["effluent_nh4"])
    plain, inhibited = ammonium
    assert plain < 2
    assert inhibited > 1.2 * plain
