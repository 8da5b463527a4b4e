"""The names and units of columns, in wide and in long files."""

import pytest

from connectors.recordings import Mark
from tests.connectors.recordings.exports import (
    values,
)


def test_units_come_from_names_or_from_their_own_row(read):
    named = read("Basin,1,2,3\ntime,NH4 [mg/L],Q (m3/h),DO (north)\n2024-01-20,1,2,3\n")
    labels = [(column.label, column.unit) for column in named.columns.values()]
    assert labels == [("NH4", "mg/L"), ("Q", "m3/h"), ("DO (north)", None)]
    assert named.find("nh4").name == "NH4 [mg/L]"
    by_row = read("time,NH4,T,pH\n,[mg/L],°C,\n2024-01-20,1,2,3\n".encode("cp1252"))
    assert [column.unit for column in by_row.columns.values()] == ["mg/L", "°C", None]


def test_like_names_are_told_apart(read):
    assert list(read(",A,,B,\ntime,x,y,x,y\n2024-01-20,1,2,3,4\n").columns) == ["A x", "A y", "B x", "B y"]
    assert list(read("time,x,x\n2024-01-20,1,2\n").columns) == ["x", "x #2"]


def test_column_of_words_is_left_out_and_a_dead_sensor_is_not(read):
    recording = read("time,Status,dead,x\n2024-01-20,Ok,Bad,1\n2024-01-21,Failure,Bad,2\n")
    assert (recording.text_columns, recording.columns["dead"].count(Mark.BAD)) == (["Status"], 2)


@pytest.mark.parametrize(("good", "bad"), [("Good", "Bad_NoCommunication"), ("192", "24")])
def test_long_file_gives_units_and_qualities_and_each_tag_has_its_own_times(read, good, bad):
    rows = [f"a,2024-01-20,1,mg/L,{good}", f"b,2024-01-21,2,m3/h,{good}", f"a,2024-01-22,3,mg/L,{bad}"]
    columns = read("\n".join(["TagName,DateTime,Value,Unit,Quality", *rows])).columns
    assert [column.unit for column in columns.values()] == ["mg/L", "m3/h"]
    assert columns["a"].marks.tolist() == [Mark.GOOD, Mark.EMPTY, Mark.BAD]


def test_sites_in_one_table_become_columns_of_their_own(read):
    recording = read("time,site,x,y\n2024-01-20,north,1,2\n2024-01-20,south,3,4\n")
    assert values(recording) == {"north.x": [1], "south.x": [3], "north.y": [2], "south.y": [4]}
