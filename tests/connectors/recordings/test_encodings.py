"""The encodings of text files. A name or a unit is read rightly, or the file is refused."""

from datetime import datetime, timedelta

import pytest

from connectors.recordings import Mark
from connectors.recordings.text import START_BYTES
from tests.connectors.recordings.exports import (
    values,
)

NAMES = ["T [°C]", "k [µS/cm]", "Q [m³/h]", "Füllstand"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]
MANY = 5000  # rows, which fill more than the start of a file that is read at once


def rows(count, before_value=""):
    start = datetime.fromisoformat("2024-01-20")
    return "".join(f"{start + timedelta(minutes=n)};{before_value}{n}.5\n" for n in range(count))


@pytest.mark.parametrize("count", [1, 100])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [(name, encoding) for name in [*NAMES, "N₂O"] for encoding in UNICODE]
    + [(name, "cp1252") for name in NAMES],
)
def test_name_is_the_same_in_every_encoding(read, name, encoding, count):
    recording = read(f"time;{name}\n{rows(count)}".encode(encoding))
    assert values(recording) == {name: [n + 0.5 for n in range(count)]}
    assert recording.read_as["encoding"] == encoding.removesuffix("-sig")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_first_accent_may_come_far_down(read, encoding):
    text = "time;tag;value\n" + rows(MANY, "level;") + rows(3, "Flöde;")
    assert list(read(text.encode(encoding)).columns) == ["level", "Flöde"]


@pytest.mark.parametrize("end", [b"# 12 \xb0C\n", b"\xc2"], ids=["stray Windows byte", "cut in a character"])
def test_one_odd_byte_far_down_leaves_the_rest_as_utf_8(read, end):
    recording = read(f"time;T [°C]\n{rows(MANY)}".encode() + end)
    assert recording.find("T").unit == "°C"
    assert recording.find("T").count(Mark.GOOD) == MANY


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_nuls_after_a_power_cut_and_marks_of_joined_files_are_passed_over(read, encoding):
    part = f"time;T [°C]\n{rows(60)}".encode(encoding)
    assert values(read(part + bytes(4096) + part + bytes(512))) == {"T [°C]": [n + 0.5 for n in range(60)]}


def test_stray_byte_in_a_value_is_read_as_it_was_meant(read):
    recording = read(f"time;T [°C]\n{rows(MANY)}".encode() + b"2024-02-21;1\xa0200\n")
    assert values(recording)["T [°C]"][-1] == 1200


def test_stray_byte_in_a_tag_is_read_as_it_was_meant(read):
    content = f"time;tag;value\n{rows(MANY, 'Flöde;')}".encode() + rows(10, "Nivå;").encode("cp1252")
    assert list(read(content).columns) == ["Flöde", "Nivå"]


def test_stray_byte_in_the_header_is_read_with_the_flag(read):
    content = "time;Flöde;T [".encode() + b"\xb0C]\n" + rows(3, "1;").encode()
    assert list(read(content, encoding="utf-8").columns) == ["Flöde", "T [°C]"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-be"])
def test_the_judged_start_may_end_within_an_accent(read, encoding):
    files = (f"time;tag;{'v' * pad}\n{rows(3000, 'Flöde;')}".encode(encoding) for pad in range(1, 40))
    content = next(content for content in files if content[START_BYTES - 1] >= 0xC0)
    assert list(read(content).columns) == ["Flöde"]


def test_given_encoding_is_used(read):
    recording = read(f"time;Průtok\n{rows(3)}".encode("cp1250"), encoding="cp1250")
    assert list(recording.columns) == ["Průtok"]


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("name", [*NAMES, "N₂O", "a"])
def test_utf_16_without_a_mark_is_read_in_its_byte_order(read, name, encoding):
    recording = read(f"time;{name}\n{rows(100)}".encode(encoding))
    assert values(recording) == {name: [n + 0.5 for n in range(100)]}
