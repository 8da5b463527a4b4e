"""Plant and model files as they are saved, and the YAML that is refused."""

import codecs
import unicodedata

import pytest

from twin.files.document import read_document, read_text
from twin.files.errors import InputError

TEXT = "format: 1\nname: Norrköping\ntemperature: 12 °C\nunits:\n  tank: {depth: -2}\n"
DATA = {"format": 1, "name": "Norrköping", "temperature": "12 °C", "units": {"tank": {"depth": -2}}}
SAVED_AS = {
    "CR LF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "byte-order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-32": TEXT.encode("utf-32"),
    "ANSI": TEXT.encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", TEXT).encode(),
    "no-break spaces": TEXT.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "typographic minus": TEXT.replace("-", "\N{MINUS SIGN}").encode(),
    "no last line end": TEXT.strip().encode(),
}
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 25))


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "plant.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_document(path)

    return read


@pytest.mark.parametrize("way", SAVED_AS)
def test_file_means_the_same_however_it_was_saved(read, way):
    document = read(SAVED_AS[way])
    assert document.data == DATA
    assert document.where(("units", "tank")).endswith("plant.yaml:5: units.tank")


def test_nitric_oxide_is_not_false_and_small_numbers_are_numbers(read):
    data = read("NO: on\nk: 1e-3\nstep: 010\nat: 12:30\n").data
    assert data == {"NO": "on", "k": 0.001, "step": 10, "at": "12:30"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", ["", "x", "12 °C", "µ", "m³", "name: €x\n", "café", "BMW-2024", "pä55wörd\r\n", "LKaµiY"]
)
def test_short_text_is_read_as_it_was_written(tmp_path, text, encoding):
    (tmp_path / "short").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "short") == text


def test_utf_8_is_never_taken_for_windows_1252(read):
    assert read("format: 1\nname: N₂O\n").data["name"] == "N₂O"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ':1: expected lines of "key: value"'),
        ("# nothing\n", ":1: expected lines"),
        ("- 1\n", ":1: expected lines"),
        ("a: 1\nb: 2\na: 3\n", ':3: "a" is given twice, first on line 1'),
        ("a:\n\tb: 1\n", ":2: .* spaces, not tabs"),
        ("```yaml\na: 1\n```\n", ":1: .* Remove the code fence"),
        ('a: 1\nmodel: "C:\\models\\a.yaml"\n', ":2: .* Windows path in single quotes"),
        ("a: 1\nunit: %\n", ":2: .* in quotes"),
        ("a: [1, 2\nb: 3\n", ":2: not valid YAML: .* from line 1"),
        ("a: 1\n---\nb: 2\n", ":3: a second document"),
        ("a: !!python/name:os.getcwd\n", ":1: YAML tags"),
        ("a: *b\n", ":1: no anchor"),
        ("a: &a [*a]\n", ":1: no anchor"),
        ("[a]: 1\n", ":1: a key must be a plain name"),
        ("a: 1\nb: \x1a\n", ":2: not valid YAML"),
        (b"a: 1\nb: \x00\x01\n", ":2: not UTF-8 text"),
        pytest.param("a: " + "[" * 5000, ":1: .*nest", id="deep"),
        pytest.param(LAUGHS, r":\d+: holds more than", id="aliases"),
        pytest.param("a: " + "x" * 2_000_000, ": larger than 2 MB", id="large"),
    ],
)
def test_odd_yaml_is_refused_with_its_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=rf"plant\.yaml{message}"):
        read(content)
