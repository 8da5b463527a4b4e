"""Columns of quality and status, and which values they spoil."""

import pytest

from connectors.recordings import Mark, RecordingError
from tests.connectors.recordings.exports import times

PANEL = """"VarName";"TimeString";"VarValue";"Validity";"Time_ms"
"NH4";"14.03.2026 10:00:00";2,5;1;46095416666,6667
"DO";"14.03.2026 10:00:00";1,9;1;46095416666,6667
"NH4";"14.03.2026 10:01:00";2,7;1;46095417361,1111
"NH4";"14.03.2026 10:02:00";0;0;46095418055,5556
"$RT_OFF$";"14.03.2026 10:02:30";0;2;46095418402,7778
"NH4";"14.03.2026 10:05:00";2,6;1;46095420138,8889
"$RT_COUNT$";10;;;
"""


def table(header, *rows):
    return f"time,{header}\n" + "".join(f"2024-01-20 10:0{n},{row}\n" for n, row in enumerate(rows))


def sound(recording):
    return {name: own.values[own.marks == Mark.GOOD].tolist() for name, own in recording.columns.items()}


def test_panel_log_loses_its_invalid_value_and_its_own_marks(read):
    recording = read(PANEL)
    assert sound(recording) == {"NH4": [2.5, 2.7, 2.6], "DO": [1.9]}
    assert (recording.columns["NH4"].count(Mark.BAD), len(times(recording)), recording.notes) == (1, 4, [])


def test_panel_log_reads_alike_in_capitals(read):
    assert sound(read(PANEL.upper())) == sound(read(PANEL))


def test_panel_log_of_one_tag_is_named_after_it(read):
    assert list(read("".join(line for line in PANEL.splitlines(True) if "DO" not in line)).columns) == ["NH4"]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("NO3 Quality", "Good", "Bad"),
        ("no3_quality", "192", "24"),
        ("Quality (NO3)", "Good_LocalOverride", "Uncertain"),
        ("NO3.OPCQuality", "0", "0x80310000"),
        ("NO3Valid", "true", "false"),
        ("NO3 Validity", "1", "0"),
        ("NO3 Status", "Ok", "Failure"),
    ],
)
def test_flag_of_one_signal_spoils_that_signal_alone(read, name, good, bad):
    recording = read(table(f"NH4,NO3 [mg/l],{name}", f"1,4,{good}", f"2,5,{bad}", f"3,6,{good}"))
    assert sound(recording) == {"NH4": [1, 2, 3], "NO3 [mg/l]": [4, 6]}
    assert (recording.applied_flags, recording.text_columns, recording.notes) == ([name], [], [])


def test_bare_quality_belongs_to_the_only_signal_or_to_the_one_on_its_left(read):
    assert sound(read(table("NH4,Quality", "1,Good", "2,Bad"))) == {"NH4": [1]}
    paired = table("NH4,Quality,NO3,Quality", "1,Good,3,Bad", "2,Bad,4,Good")
    assert sound(read(paired)) == {"NH4": [1], "NO3": [4]}


@pytest.mark.parametrize(
    ("name", "good", "bad", "left"),
    [
        ("Status", "Ok", "Failure", [1]),
        ("Quality", "Good", "Bad", [1]),
        ("NO3 Quality", "0", "1", [1, 2]),
        ("NO3 Status", "Measuring", "Fault", [1, 2]),
    ],
)
def test_any_other_flag_gives_a_note_and_is_applied_on_request(read, name, good, bad, left):
    text = table(f"NH4,NO3,{name}", f"1,3,{good}", f"2,4,{bad}")
    recording = read(text)
    assert (sound(recording)["NO3"], len(recording.notes)) == ([3, 4], 1)
    assert f'--good "{name}=' in recording.notes[0]
    asked = read(text, good=(f"{name}={good.lower()}",))
    assert (sound(asked), asked.notes) == ({"NH4": left, "NO3": [3]}, [])


def test_unknown_quality_keeps_its_value_with_a_note(read):
    recording = read(table("tag,value,quality", "a,1,Good", "a,2,Substituted", "a,3,Bad"))
    assert sound(recording) == {"a": [1, 2]}
    assert '"Substituted" are kept' in recording.notes[0]


def test_measurement_that_is_called_quality_stays_a_signal(read):
    recording = read(table("Effluent,Effluent quality", "1,192", "2,61.5"))
    assert (sound(recording), recording.notes) == ({"Effluent": [1, 2], "Effluent quality": [192, 61.5]}, [])


def test_request_that_cannot_be_met_is_refused(read, run_twin, tmp_path):
    with pytest.raises(RecordingError, match="as in Status=Ok"):
        read(table("x,Status", "1,Ok"), good=("Status",))
    ran = run_twin("inspect", tmp_path / "export.csv", "--good", "State=Ok")
    assert (ran.status, 'no column "State"' in ran.err) == (2, True)
