"""The CSV of InfluxDB 1, in the forms that 1.6.7 answers with, and the annotated CSV of InfluxDB 2."""

import pytest

from connectors.recordings import Mark, RecordingError
from tests.connectors.recordings.exports import times

TIMES = ["2026-03-14T10:00:00+00:00", "2026-03-14T10:01:00+00:00"]
GROUPED = """name,tags,time,value
basin,"line=1,sensor=do\\ 1",{0},1.9
basin,"line=1,sensor=do\\ 1",{1},2
basin,"line=1,sensor=nh4",{0},2.5
basin,"line=1,sensor=nh4",{1},2.6
"""
UNGROUPED = """name,tags,time,flow,quality,remark,sensor,value
basin,,{0},,good,washed,do,1.9
basin,,{0},,good,,nh4,2.5
basin,,{1},,good,,do,2
basin,,{1},,bad,,nh4,2.6
inlet,,{0},250,,,,

name,tags,time,mean
outlet,,{1},7
"""
ANNOTATED = """#group,false,false,true,true,false,false,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string
#default,_result,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,sensor
,,0,{span},2026-03-14T10:00:00Z,2.5,value,basin,nh4
,,0,{span},2026-03-14T10:01:00Z,2.6,value,basin,nh4
,,1,{span},2026-03-14T10:00:00Z,1.9,value,basin,do

#group,false,false,true,true,false,false,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,string,string,string,string
#default,_result,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,sensor
,,2,{span},2026-03-14T10:00:00Z,good,quality,basin,nh4
,,2,{span},2026-03-14T10:01:00Z,bad,quality,basin,nh4

#group,false,false,true,true,false,false,true,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,long,string,string,string,string
#default,_result,,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,line,unit
,,3,{span},2026-03-14T10:01:00Z,250,flow,inlet,north,m3/h
,,4,{span},2026-03-14T10:01:00Z,260,flow,inlet,south,m3/h

""".format(span="2026-03-14T00:00:00Z,2026-03-15T00:00:00.123456789Z")


def sound(recording):
    return {name: own.values[own.marks == Mark.GOOD].tolist() for name, own in recording.columns.items()}


def stamps(zeros):
    return [f"{seconds}{'0' * zeros}" for seconds in (1773482400, 1773482460)]


@pytest.mark.parametrize("moments", [stamps(9), stamps(6), stamps(3), stamps(0), TIMES])
def test_version_1_is_read_at_each_precision(read, moments):
    recording = read(GROUPED.format(*moments))
    assert (times(recording), recording.notes) == (TIMES, [])
    assert recording.seconds.tolist() == [1773482400, 1773482460]
    assert sound(recording) == {"do 1": [1.9, 2], "nh4": [2.5, 2.6]}
    assert recording.find("line=1,sensor=nh4").name == "nh4"


def test_version_1_with_tags_as_columns_and_several_statements(read):
    recording = read(UNGROUPED.format(*stamps(9)))
    assert sound(recording) == {"do": [1.9, 2], "nh4": [2.5], "flow": [250], "outlet": [7]}
    assert (recording.text_columns, recording.notes) == (["remark"], [])


@pytest.mark.parametrize("is_annotated", [True, False])
def test_version_2_with_tables_of_different_columns(read, is_annotated):
    lines = [line for line in ANNOTATED.splitlines() if is_annotated or not line.startswith("#")]
    recording = read("\r\n".join(lines))
    assert (times(recording), recording.notes) == (TIMES, [])
    assert sound(recording) == {"nh4": [2.5], "do": [1.9], "north.flow": [250], "south.flow": [260]}
    assert recording.columns["north.flow"].unit == "m3/h"


def test_version_2_pivoted(read):
    text = "#group,false,false,false,true,false,false\n,result,table,_time,_measurement,nh4,do\n"
    assert sound(read(f"{text},,0,{TIMES[0]},basin,2.5,1.9\n")) == {"nh4": [2.5], "do": [1.9]}


def test_quality_as_a_tag_does_not_split_a_signal(read):
    rows = [
        f'b,"quality={word},sensor=nh4",{time},2' for word, time in zip(("good", "bad"), TIMES, strict=True)
    ]
    recording = read("\n".join(["name,tags,time,value", *rows]))
    assert recording.columns["nh4"].marks.tolist() == [Mark.GOOD, Mark.BAD]


def test_export_that_was_broken_off_is_refused(read):
    with pytest.raises(RecordingError, match=r":25: InfluxDB broke off this export.*out of memory"):
        read(ANNOTATED + "#datatype,string,long\n,error,reference\n,out of memory,576\n")


def test_version_1_from_a_spreadsheet_with_columns_moved_and_a_first_cell_spoilt(read):
    rows = [
        f"{value};{time};sensor=nh4;basin" for value, time in zip(("ca 2", "2,6"), stamps(9), strict=True)
    ]
    recording = read("\n".join(["Value;Time;Tags;Name", *rows]))
    assert (sound(recording), recording.columns["nh4"].count(Mark.BAD)) == ({"nh4": [2.6]}, 1)
