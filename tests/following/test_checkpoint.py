"""The checkpoint from which a restart resumes."""

import json
import shutil
from pathlib import Path

import pytest

from twin import InputError, load_plant
from twin.following import checkpoint
from twin.following.live_model import LiveModel
from twin.plc.tags import bind
from twin.world.compiled_plant import compile_plant

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parents[1] / "live" / "stored"


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    compiled = compile_plant(load_plant(SBR).with_real_sensors())
    shutil.copy(STORED / "checkpoint-1.json", tmp_path / checkpoint.NAME)
    saved = checkpoint.load(tmp_path, SBR)
    live_model = LiveModel(compiled, bind(compiled.plant), "rodas", saved)
    assert live_model.loop.control["trim.output"][0] == saved.control["trim.output"] != 0
    assert live_model.model["reactor.S_NO3"][0] == saved.model["reactor.S_NO3"]
    assert live_model.checkpoint(saved.arming).model.keys() >= {"reactor.phase", "kpi.n2o_percent.last"}


@pytest.mark.parametrize("text", ["", '{"format": 1, "pla', "[]", '{"format": "1"}', '{"format": 1}'])
def test_a_damaged_checkpoint_is_set_aside(tmp_path, text):
    (tmp_path / checkpoint.NAME).write_text(text)
    assert checkpoint.load(tmp_path, SBR) is None
    assert (tmp_path / "checkpoint.damaged").read_text() == text


def test_a_second_damaged_checkpoint_does_not_replace_the_first(tmp_path):
    for text in ("first", "second"):
        (tmp_path / checkpoint.NAME).write_text(text)
        checkpoint.load(tmp_path, SBR)
    assert sorted(path.read_text() for path in tmp_path.glob("checkpoint.damaged*")) == ["first", "second"]


def test_a_newer_checkpoint_is_left_alone(tmp_path):
    (tmp_path / checkpoint.NAME).write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="newer release"):
        checkpoint.load(tmp_path, SBR)
