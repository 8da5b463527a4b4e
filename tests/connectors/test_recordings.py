"""The forms in which plants export a table. Each must give the same numbers, or say why it cannot."""

import math
import random
from datetime import datetime, time

import pytest
from openpyxl import Workbook

from connectors.recordings import Hints, Mark, RecordingError, read_recording
from connectors.recordings.sheets import JUDGED_LINES

NAN = math.nan
PLAIN = "time,NH4,flow\n2024-03-13 23:30,1.25,1200.5\n2024-03-14 00:00,-2.5,990\n"
TIMES = ["2024-03-13T23:30:00", "2024-03-14T00:00:00"]
VALUES = {"NH4": [1.25, -2.5], "flow": [1200.5, 990]}
HEADER, FIRST, SECOND = PLAIN.splitlines(keepends=True)
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "   "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\N{NO-BREAK SPACE}200"),
    "thousands commas": PLAIN.replace("1200.5", '"1,200.5"'),
    "quoted decimal commas": "".join(f'"{line}"\n' for line in EUROPEAN.replace(";", '","').splitlines()),
    "typographic minus": PLAIN.replace("-2.5", "\N{MINUS SIGN}2.5"),
    "CR": PLAIN.replace("\n", "\r"),
    "CR CR LF": PLAIN.replace("\n", "\r\r\n"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "NULs after a power cut": PLAIN + "\0" * 500,
    "sep line": "sep=;\n" + EUROPEAN,
    "preamble": "Plant report\nExported,2024-03-15 08:00\n2024-03-15 08:00,2\nSite,North,Line 2\n\n" + PLAIN,
    "rows of extremes": HEADER + "Min,-2.5,990\nMax,1.25,1200.5\n" + FIRST + SECOND,
    "units that name the time too": HEADER + "TS,Volts,Deg C\n,Avg,Smp\n" + FIRST + SECOND,
    "group row": ",Basin,Inlet\n" + PLAIN,
    "unit row": HEADER + "UTC,mg N/L,m3/h\n" + FIRST + SECOND,
    "blank and remark rows": HEADER + FIRST + '\n,,\n# 5" pipe cleaned\n,"open quote\n' + SECOND,
    "totals row": PLAIN + "Total,-1.25,2190.5\n",
    "header again": HEADER + FIRST + HEADER + SECOND,
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "newest first": HEADER + SECOND + FIRST,
    "row repeated": PLAIN + FIRST,
    "line break in a name": PLAIN.replace("time", '"time\nlocal"'),
    "time last": "NH4,flow,when\n1.25,1200.5,2024-03-13 23:30\n-2.5,990,2024-03-14 00:00\n",
    "date and time apart": "Date," + PLAIN.replace(" ", ","),
    "date with a null time": "Date," + PLAIN.replace(" ", " 00:00:00,"),
    "long": "Tag;Time;Value\nNH4;13.3.24 23:30;1,25\nflow;13.3.24 23:30;1200,5\n"
    "NH4;14.3.24 0:00;-2,5\nflow;14.3.24 0:00;990\n",
    "long, by tag, in other words": "kdy,co,kolik\n2024-03-13 23:30,NH4,1.25\n2024-03-14 00:00,NH4,-2.5\n"
    "2024-03-13 23:30,flow,1200.5\n2024-03-14 00:00,flow,990\n",
    "long, without a header": "NH4,2024-03-13 23:30,1.25\nflow,2024-03-13 23:30,1200.5\n"
    "NH4,2024-03-14 00:00,-2.5\nflow,2024-03-14 00:00,990\n",
}
SPELLINGS = [
    "2024-03-13T23:30:00", "2024-03-13 23:30:00.000", "2024/3/13 23:30", "2024.03.13  23:30:00",
    "13/03/2024 23:30", "3/13/2024 11:30:00 PM", "3/13/24 11:30 p.m.", "13.03.24 23:30", "13.3.2024 23.30.00",
    "13-Mar-24 23:30:00", "13 March 2024, 23:30", "Mar 13, 2024 11:30 PM", "13. März 2024 23:30",
    "Wed Mar 13 23:30:00 2024", "13MAR2024:23:30:00", "23:30 13/03/2024", "20240313T233000", "202403132330",
    "2024年3月13日 23:30", "13/03/2024 23h30", "45364.979166667",
]  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        path = tmp_path / "export.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, Hints(**hints))

    return read


def times(recording):
    return [recording.time_text(row) for row in range(len(recording.seconds))]


def values(recording):
    return {name: column.values.tolist() for name, column in recording.columns.items()}


def stamped(*stamps):
    return "time;x\n" + "".join(f"{stamp};{n}\n" for n, stamp in enumerate(stamps))


def column(*cells, separator=";"):
    rows = (f"2024-01-20 {n // 60}:{n % 60}{separator}{cell}\n" for n, cell in enumerate(cells))
    return f"time{separator}x\n" + "".join(rows)


@pytest.mark.parametrize("form", FORMS)
def test_table_is_the_same_in_every_form(read, form):
    recording = read(FORMS[form])
    assert (times(recording), values(recording)) == (TIMES, VALUES)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_moment_is_the_same_in_every_spelling(read, spelling):
    assert times(read(stamped(spelling))) == ["2024-03-13T23:30:00"]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["1/2/24 23:50", "1/2/24 23:55", "2/2/24 0:00"], "2024-02-01T23:50:00"),
        (["1/2/24 23:50", "1/2/24 23:55", "1/3/24 0:00"], "2024-01-02T23:50:00"),
        (["24-01-02 23:50", "24-01-02 23:55", "24-01-03 0:00"], "2024-01-02T23:50:00"),
        (["01/02/2024", "13/02/2024"], "2024-02-01T00:00:00"),
        (["01.02.2024 10:00"], "2024-02-01T10:00:00"),
        (["1/13/2024 12:10 AM"], "2024-01-13T00:10:00"),
        (["2024-01-31 24:00"], "2024-02-01T00:00:00"),
        (["2024-01-31T10:00:00.25+01:00"], "2024-01-31T10:00:00.250000+01:00"),
        (["2024-01-31 10:00 CET"], "2024-01-31T10:00:00+01:00"),
        (["1710372600"], "2024-03-13T23:30:00+00:00"),
        (["1710372600000"], "2024-03-13T23:30:00+00:00"),
    ],
)
def test_file_settles_its_own_times(read, stamps, expected):
    assert times(read(stamped(*stamps)))[0] == expected


@pytest.mark.parametrize("stamps", [["01/02/2024 10:00", "01/02/2024 11:00"], ["01/02/2024", "01/03/2024"]])
def test_ambiguous_date_order_is_asked_for(read, stamps):
    with pytest.raises(RecordingError, match=r":2: .*01 February 2024 \(--date-order dmy\) or 02 January"):
        read(stamped(*stamps))
    assert times(read(stamped(*stamps), date_order="mdy"))[0].startswith("2024-01-02")


def test_date_that_is_written_once_a_day_holds_for_the_rows_below(read):
    text = "Date;Time;x\n2024-01-20;23:00;1\n;23:30;2\n;23:45;3\n2024-01-21;00:00;4\n"
    assert times(read(text))[2:] == ["2024-01-20T23:45:00", "2024-01-21T00:00:00"]


@pytest.mark.parametrize(
    ("text", "hints", "seconds"),
    [
        ("time_d,x\n0,1\n0.5,2\n", {}, [0, 43200]),
        ("time_s,x\n-40,1\n20,2\n", {}, [-40, 20]),
        ("Time (min);x\n0;1\n1,5;2\n", {}, [0, 90]),
        ("Run on,2024-01-20\nTime,x\nh,mg/L\n1,1\n2,2\n", {}, [3600, 7200]),
        ("T [°C],hours\n12,1\n13,2\n", {}, [3600, 7200]),
        ("time,x\n00:30,1\n25:00:00,2\n", {}, [1800, 90000]),
        ("time,x\n1,1\n2,2\n", {"time_unit": "min"}, [60, 120]),
        ("x,age\n5,1\n6,2\n", {"time_unit": "s", "time_column": "age"}, [1, 2]),
        ("1,5\n2,6\n", {"time_unit": "s"}, [1, 2]),
    ],
)
def test_elapsed_time_is_read_in_its_unit(read, text, hints, seconds):
    recording = read(text, **hints)
    assert (recording.dated, recording.seconds.tolist(), len(recording.columns)) == (False, seconds, 1)


def night(day, *clocks):
    return stamped(*(f"{day} {clock}" for clock in clocks))


AUTUMN = ["01:00", "01:30", "02:00", "02:30", "02:00", "02:30", "03:00", "03:30"]


@pytest.mark.parametrize(
    ("clocks", "order"),
    [(AUTUMN, range(8)), (AUTUMN[::-1], range(7, -1, -1)), (sorted(AUTUMN), [0, 1, 2, 4, 3, 5, 6, 7])],
)
def test_repeated_hour_needs_the_zone_and_then_keeps_every_row(read, clocks, order):
    with pytest.raises(RecordingError, match=r"2024-10-27 02:00 is repeated.*--timezone"):
        read(night("2024-10-27", *clocks))
    recording = read(night("2024-10-27", *clocks), timezone="Europe/Stockholm")
    assert (recording.seconds - recording.seconds[0]).tolist() == list(range(0, 8 * 1800, 1800))
    assert (values(recording)["x"], recording.notes) == (list(order), [])


def test_each_tag_of_a_long_file_goes_through_the_repeated_hour(read):
    rows = "".join(f"{tag},2024-10-27 {clock},{n}\n" for tag in "ab" for n, clock in enumerate(AUTUMN))
    recording = read("tag,time,value\n" + rows, timezone="Europe/Berlin")
    assert values(recording) == {"a": list(range(8)), "b": list(range(8))}


def test_repeated_hour_that_comes_once_is_pointed_out(read):
    text, zone = night("2024-11-03", "01:30"), "America/Denver"
    assert "--repeated-hour" in read(text, timezone=zone).notes[0]
    second = read(text, timezone=zone, repeated_hour="second")
    assert (times(second), second.notes) == (["2024-11-03T01:30:00-07:00"], [])


def test_missing_hour_is_a_gap_until_the_zone_closes_it(read):
    text = night("2024-03-31", "01:00", "01:30", "03:00", "03:30")
    assert "--timezone" in read(text).notes[0]
    seconds = read(text, timezone="Europe/Stockholm").seconds
    assert (seconds - seconds[0]).tolist() == [0, 1800, 3600, 5400]


def test_clock_that_ignores_daylight_saving_needs_an_offset(read):
    text = night("2024-03-31", "01:30", "02:00")
    with pytest.raises(RecordingError, match=r":3: 2024-03-31 02:00 is missing.*--timezone \+01:00"):
        read(text, timezone="Europe/Stockholm")
    assert times(read(text, timezone="+01:00"))[1] == "2024-03-31T02:00:00+01:00"


def test_cells_that_are_no_numbers_are_marked(read):
    cells = "1,5", "<0,05", ">= 20", "<LOD", "Bad", "#-1", "NaN", "inf", "1_0", "", "-9999", "TRUE"
    recording = read(column(*cells), bad=("-9999",))
    assert values(recording)["x"] == pytest.approx([1.5, 0.05, 20, *[NAN] * 8, 1], nan_ok=True)
    marks = [Mark.GOOD, Mark.BELOW, Mark.ABOVE, Mark.BELOW, *[Mark.BAD] * 5, Mark.EMPTY, Mark.BAD, Mark.GOOD]
    assert recording.columns["x"].marks.tolist() == marks
    assert recording.notes == ['line 10: x: "1_0" is not a number. Such cells count as bad.']


def test_usual_stand_in_number_is_kept_and_pointed_out(read):
    recording = read(column("1", "-9999"))
    assert values(recording)["x"] == [1, -9999]
    assert "--bad=-9999" in recording.notes[0]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,234", "0,500"], "\t", [1.234, 0.5]),
        (["1,234", "1,234,567"], "\t", [1234, 1234567]),
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "990"], ",", [1.234, 990]),
        (["1.234", "2.000"], "\t", [1.234, 2]),
        (["1,234", "2,000"], ";", [1.234, 2]),
    ],
)
def test_other_cells_or_custom_settle_three_digits_after_a_mark(read, cells, separator, expected):
    assert values(read(column(*cells, separator=separator)))["x"] == expected


@pytest.mark.parametrize(("cell", "separator", "decimal"), [("1,200", "\t", "."), ("1.200", ";", ",")])
def test_ambiguous_decimal_mark_is_asked_for(read, cell, separator, decimal):
    text = column("990", cell, separator=separator)
    with pytest.raises(RecordingError, match=r":3: the decimal mark is ambiguous.*--decimal"):
        read(text)
    assert values(read(text, decimal=decimal))["x"] == [990, 1200]


def test_what_first_appears_far_down_a_file_is_read_rightly(read):
    recording = read(column(*["Bad"] * (JUDGED_LINES + 50), "1,5", "ogiltigt värde").encode("cp1252"))
    assert recording.columns["x"].values[-2] == 1.5
    assert recording.notes[0].startswith(f'line {JUDGED_LINES + 53}: x: "ogiltigt värde"')


@pytest.mark.parametrize("cell", ["{}", " {}", '"{}"', "{};"])
def test_numbers_of_any_length_are_read_as_python_reads_them(read, cell):
    rng, spellings = random.Random(2), ["{!r}", "{:.3f}", "{:.0f}", "{:e}", "{:+.2f}", "{:.22f}"]
    numbers = (rng.uniform(-1, 1) * 10.0 ** rng.randint(-9, 22) for _ in range(1400))
    texts = [rng.choice(spellings).format(number) for number in numbers]
    recording = read(column(*map(cell.format, texts)))
    assert values(recording)["x"] == pytest.approx(list(map(float, texts)), rel=3e-16, abs=0)


def test_odd_rows_far_down_a_file_keep_their_line_numbers(read):
    text = column(*["1"] * (JUDGED_LINES + 50))
    assert read(text + "Total;5\n").notes == [f"line {JUDGED_LINES + 52}: no time, so left out."]
    with pytest.raises(RecordingError, match=f":{JUDGED_LINES + 52}: 3 cells for 2 columns"):
        read(text + "2024-01-21;1;2\n")


def test_repeated_time_keeps_the_last_number_and_says_so(read):
    text = "time,a,b\n2024-01-20 10:00,1,5\n2024-01-20 10:00,2,Bad\n"
    assert values(recording := read(text)) == {"a": [2], "b": [5]}
    assert recording.notes[0].startswith("line 2: the time is repeated")
    assert values(read(text, repeats="first")) == {"a": [1], "b": [5]}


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


def test_workbook_is_read_by_the_same_rules(tmp_path):
    book = Workbook()
    book.active.append(["About this export"])
    sheet, day = book.create_sheet("Data"), datetime.fromisoformat
    for row in (
        ["Report"],
        [],
        ["Date", "Time", "NH4", "flow"],
        [day("2024-03-13"), time(23, 30), 1.234, "1200,5"],
    ):
        sheet.append(row)
    sheet.append([day("2024-03-14"), time(0), "2,5"])
    book.save(path := tmp_path / "export.xlsx")
    recording = read_recording(path)
    assert (times(recording), values(recording)["NH4"]) == (TIMES, [1.234, 2.5])
    assert recording.columns["flow"].marks.tolist() == [Mark.GOOD, Mark.EMPTY]
    with pytest.raises(RecordingError, match="Choose from: Sheet, Data"):
        read_recording(path, Hints(sheet="data"))


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        ("", {}, ": the file is empty"),
        (HEADER, {}, ": found no rows"),
        (bytes(range(8)) * 50, {}, ": this is not text"),
        (b"PK\3\4 cut short", {}, ": this is no xlsx"),
        (b"\xd0\xcf\x11\xe0", {}, ": this is an xls file"),
        (PLAIN.replace("1.25", "1,25"), {}, ":2: 4 cells for 3 columns. A decimal comma"),
        (PLAIN + "2024-02-30 10:00,1,2\n", {}, ':4: "2024-02-30 10:00" is not a time'),
        (stamped("13/01/2024", "14/01/2024", "01/15/2024"), {}, ':4: "01/15/2024" is no date in the order'),
        (stamped("2024-01-20 10:00Z", "2024-01-20 11:00"), {}, ":3: .*--timezone"),
        (stamped("1", "2"), {}, ":2: .*--time-unit"),
        (stamped(*["2024-01-20"] * 3), {}, ":2: most rows repeat the time"),
        (PLAIN + "time,flow,NH4\n", {}, ":4: a second header"),
        ("t1,a,t2,b\n2024-01-20 10:00,1,2024-01-20 10:05,2\n", {}, ":2: column 3 has times of its own"),
        ("tag,time,value,unit\na,2024-01-20,1,g/L\na,2024-01-21,1,mg/L\n", {}, ':3: a is in "mg/L" here'),
        (PLAIN, {"timezone": "Mars"}, ": --timezone"),
        (PLAIN, {"encoding": "rot13"}, ": --encoding"),
        (PLAIN, {"separator": "ab"}, ": --separator"),
        (PLAIN, {"date_order": "dym"}, ": --date-order"),
        (PLAIN, {"time_column": "flow"}, ":2: .*--time-unit"),
        (PLAIN, {"time_column": "when"}, ": --time-column"),
        (PLAIN, {"tag_column": "what"}, ": --tag-column"),
    ],
)
def test_file_that_cannot_be_read_says_where_and_why(read, content, hints, message):
    with pytest.raises(RecordingError, match=rf"export\.csv{message}"):
        read(content, **hints)


def test_damaged_file_is_read_or_refused_and_never_crashes(read):
    rng, texts, outcomes = random.Random(1), [text for text in FORMS.values() if isinstance(text, str)], set()
    for _ in range(600):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 6)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 3)] = rng.choice([*',;\t\n"0.9:-/ <eZ²', "", "9" * 30])
        try:
            recording = read("".join(text))
            assert times(recording) and (recording.seconds[1:] > recording.seconds[:-1]).all()
            outcomes.add("read")
        except RecordingError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
