"""What a restart remembers of an operator's doings."""

import json
import shutil
from pathlib import Path

import pytest

from twin import InputError
from twin.live.keeping.operator_record import load_record
from twin.live.keeping.recovery import recover

SBR = "sludge-liquor-sbr"
STORED = Path(__file__).parent / "stored"


def test_a_record_of_format_1_keeps_its_mode_marks_and_alarms(tmp_path):
    shutil.copy(STORED / "desk-1.json", tmp_path / "desk.json")
    record = load_record(tmp_path)
    assert (record.allows("control"), record.maintenance) == ("advise", ["nox"])
    assert [(alarm.id, alarm.state) for alarm in record.alarms] == [("limit.low_ph", "shelved")]


def folder_with(tmp_path, desk, checkpoint):
    """Each is the number of a stored format, or says what has befallen the file of format 2."""
    for name, fate in (("desk", desk), ("checkpoint", checkpoint)):
        whole = (STORED / f"{name}-{1 if fate == 1 else 2}.json").read_text()
        stale = whole.replace('"serial":', '"serial":-').replace('"manual":{"pump":0.0}', '"manual":{}')
        texts = {"torn": whole[:150], "empty": "", "blank": '{"format": 2}', "stale": stale}
        if fate != "missing":
            (tmp_path / f"{name}.json").write_text(texts.get(fate, whole))
    (tmp_path / "plant-files").mkdir()
    return tmp_path


DAMAGE = ["torn", "empty", "blank", "missing"]


@pytest.mark.parametrize("checkpoint", [2, "stale", *DAMAGE])
def test_a_sound_record_keeps_its_orders_whatever_befalls_the_checkpoint(tmp_path, checkpoint):
    record = recover(folder_with(tmp_path, 2, checkpoint), "pausing").record
    assert (record.mode, record.manual, record.maintenance) == ("advise", {"pump": 0}, ["probe"])
    assert (record.parameters["wanted"], list(record.moments)) == (1500, ["stop_at"])
    assert (record.arming.lost, record.loss) == (None, None)


@pytest.mark.parametrize("desk", [1, "stale", *DAMAGE])
def test_the_checkpoint_stands_in_for_the_record_and_control_is_disarmed(tmp_path, desk):
    record = recover(folder_with(tmp_path, desk, 2), "pausing").record
    assert (record.mode, record.manual, record.parameters["wanted"]) == ("advise", {"pump": 0}, 1500)
    assert record.arming.lost and "taken from the checkpoint" in record.loss
    assert (tmp_path / "desk.damaged").exists() == (desk in ("torn", "empty", "blank"))


@pytest.mark.parametrize(
    ("desk", "checkpoint", "lost"),
    [
        *((desk, checkpoint, "All orders are lost") for desk in DAMAGE for checkpoint in ("torn", "missing")),
        (1, "torn", "Lost with it: manual values"),
        (1, "missing", "Lost with it: manual values"),
        ("torn", 1, "Lost with it: the mode"),
    ],
)
def test_what_is_lost_is_named_even_after_a_kill_during_that_start(tmp_path, desk, checkpoint, lost):
    folder_with(tmp_path, desk, checkpoint)
    for _ in range(2):
        record = recover(tmp_path, SBR).record
        assert record.arming.lost and lost in record.loss


@pytest.mark.parametrize("desk", [1, "missing"])
def test_the_orders_in_a_checkpoint_of_format_1_are_migrated_and_nothing_counts_as_lost(tmp_path, desk):
    path = folder_with(tmp_path, desk, 1) / "checkpoint.json"
    old = json.loads(path.read_text())
    old["parameters"] = {"nox_target": 12.5, "stop_at": 2.0}
    old["control"]["ethanol.manual"] = 0.14
    path.write_text(json.dumps(old))
    record = recover(tmp_path, SBR).record
    assert (record.parameters, record.manual) == (old["parameters"], {"ethanol": 0.14})
    assert record.moments == {"stop_at": old["origin"] + 2 * 86_400}
    assert (record.arming.lost, record.loss) == (None, None)


def test_a_fresh_folder_is_armed(tmp_path):
    recovered = recover(tmp_path, SBR)
    assert (recovered.record.arming.lost, recovered.news) == (None, [])


@pytest.mark.parametrize(
    ("change", "refusal"), [({"format": 3}, "newer release"), ({}, "belongs to the plant")]
)
def test_the_record_of_a_newer_release_or_another_plant_is_left_alone(tmp_path, change, refusal):
    text = json.dumps(json.loads((STORED / "desk-2.json").read_text()) | change)
    (tmp_path / "desk.json").write_text(text)
    with pytest.raises(InputError, match=refusal):
        recover(tmp_path, SBR)
    assert (tmp_path / "desk.json").read_text() == text
