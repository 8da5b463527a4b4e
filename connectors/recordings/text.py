"""Text files: their encoding, line ends, separator and quotes."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import BinaryIO

from connectors.recordings.hints import Hints, RecordingError
from connectors.recordings.sheets import BLOCK, Block, Row, Sheet

SAMPLE = 1 << 16  # bytes
QUOTED_LINES = 8  # that one cell may span; a quote that stays open for longer is a stray
_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}

Lines = list[tuple[int, str]]


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A file can be plain ASCII for megabytes before its first accent shows that it is not UTF-8.
codecs.register_error("recordings-1252", _as_windows_1252)


def text_sheets(file: BinaryIO, hints: Hints) -> Iterator[Sheet]:
    """The file as cut by each likely separator."""
    sample = file.read(SAMPLE)
    file.seek(0)
    encoding = hints.encoding or _encoding(sample)
    try:
        start = sample.decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise RecordingError(f'--encoding: there is no "{encoding}". Try utf-8 or cp1250.') from None
    if start.rstrip("\0")[:1000].count("\0") > 10:
        raise RecordingError("this is not text or xlsx. Export it as CSV, or give its --encoding.")
    errors = "recordings-1252" if encoding == "utf-8" else "replace"
    with io.TextIOWrapper(file, encoding, errors, newline="\n" if "\n" in start else "\r") as text:
        blocks = _blocks(text)
        _, head = next(blocks, (1, ""))
        if not head.strip():
            raise RecordingError("the file is empty.")
        for separator in _separators(hints, head.partition("\n")[0]):
            read_as = {"encoding": encoding, "separator": _SEPARATORS.get(separator, separator)}
            yield Sheet(read_as, _cut(1, head, separator), _cut_all(blocks, separator))


def _encoding(sample: bytes) -> str:
    for mark, name in _MARKS.items():
        if sample.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", sample[1:200:2]), ("utf-16-be", sample[:200:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) > 0:
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _separators(hints: Hints, first_line: str) -> list[str]:
    if hints.separator is None:
        declared = re.fullmatch(r'"?sep=([^"])"?', first_line, re.IGNORECASE)
        return [declared[1]] if declared else list(_SEPARATORS)
    by_name = {name: sign for sign, name in _SEPARATORS.items()} | {"\\t": "\t"}
    if len(separator := by_name.get(hints.separator, hints.separator)) != 1 or separator in '"\r\n':
        raise RecordingError(f'--separator takes one character, "tab" or "space", not "{separator}".')
    return [separator]


def _blocks(file: io.TextIOWrapper) -> Iterator[tuple[int, str]]:
    """Whole lines, each ending in LF, and the number of the first."""
    number = 1
    while text := "".join(islice(file, BLOCK)):
        if '"' in text and text.count('"') % 2:
            text += _until_quote(file)
        if "\r" in text:  # CR CR LF is what a program on Windows makes of a CR LF
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # A logger that loses power leaves NULs, and joined files keep their byte-order marks.
        text = text.replace("\0", "").replace("\ufeff", "").removesuffix("\n") + "\n"
        yield number, text
        number += text.count("\n")


def _until_quote(file: io.TextIOWrapper) -> str:
    text = ""
    for line in islice(file, QUOTED_LINES):
        text += line
        if line.count('"') % 2:
            break
    return text


def _join_quoted(lines: Lines) -> Lines:
    """Rejoin a quoted cell that has line breaks in it."""
    joined, index = [], 0
    while index < len(lines):
        number, text = lines[index]
        index += 1
        if text.count('"') % 2 and re.search(r'(^|[\t;,|])"[^"]*$', text):
            ahead = [line for _, line in lines[index : index + QUOTED_LINES]]
            end = next((n for n, line in enumerate(ahead) if line.count('"') % 2), None)
            if end is not None and re.match(r'[^"]*(?<![\t;,|])"($|[\t;,|])', ahead[end]):
                text, index = " ".join([text, *ahead[: end + 1]]), index + end + 1
        joined.append((number, text))
    return joined


def _cut_all(blocks: Iterator[tuple[int, str]], separator: str) -> Iterator[Block]:
    is_plain = separator.isascii() and separator not in " ?"
    for number, text in blocks:
        yield Block(partial(_cut, number, text, separator), number, text if is_plain else "", separator)


def _cut(first: int, text: str, separator: str) -> list[Row]:
    lines = list(enumerate(text.split("\n")[:-1], first))
    lines = _join_quoted(lines) if '"' in text else lines
    plain = None if separator == " " else separator
    return [
        (number, _unquote(number, line, separator) if '"' in line else line.split(plain))
        for number, line in lines
    ]


def _unquote(number: int, line: str, separator: str) -> list[str]:
    try:
        text = line.strip() if separator == " " else line
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise RecordingError(f"{error}.", number) from None
