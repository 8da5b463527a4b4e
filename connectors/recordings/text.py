"""Text files as sheets: their lines, separator and quotes."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import BinaryIO

from connectors.decoding import ENCODINGS, STRAY_BYTES, UNMARKED, find_encoding
from connectors.recordings.hints import Hints, NoTableError, RecordingError
from connectors.recordings.sheets import JUDGED_LINES, Row, RowBlock, Sheet

START_BYTES = 1 << 16
BLOCK_CHARACTERS = 2_000_000  # enough that the cost of a call to pandas does not count
QUOTED_LINES = 8  # that one cell may span; a quote that stays open for longer is a stray
_SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}

Lines = list[tuple[int, str]]


def text_sheets(file: BinaryIO, hints: Hints) -> Iterator[Sheet]:
    """The file as cut by each likely separator."""
    raw_start = file.read(START_BYTES)
    encoding = hints.encoding or find_encoding(_sample(raw_start), ENCODINGS + UNMARKED)
    try:
        start = raw_start.decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise RecordingError(f'--encoding: there is no "{encoding}". Try utf-8 or cp1250.') from None
    if start.rstrip("\0")[:1000].count("\0") > 10:
        raise NoTableError("this is not text or xlsx. Export it as CSV, or give its --encoding.")
    errors = STRAY_BYTES if encoding == "utf-8" else "replace"
    file.seek(0)
    with io.TextIOWrapper(file, encoding, errors, newline="\n" if "\n" in start else "\r") as text:
        blocks = _blocks(text)
        _, head = next(blocks, (1, [""]))
        if not "".join(head).strip():
            raise NoTableError("the file is empty.")
        for separator in _separators(hints, head[0]):
            read_as = {"encoding": encoding, "separator": _SEPARATORS.get(separator, separator)}
            yield Sheet(read_as, _cut(1, head, separator), _cut_all(blocks, separator))


def _sample(start: bytes) -> bytes:
    """The start of a file, fit to be judged by: it may not end within a character, or hold runs of NULs."""
    whole = start
    while len(start) == START_BYTES and not whole[-1:].isascii():
        whole = whole[:-4]
    return whole.replace(bytes(4), b"")


def _separators(hints: Hints, first_line: str) -> list[str]:
    if hints.separator is None:
        declared = re.fullmatch(r'"?sep=([^"])"?', first_line, re.IGNORECASE)
        return [declared[1]] if declared else list(_SEPARATORS)
    by_name = {name: sign for sign, name in _SEPARATORS.items()} | {"\\t": "\t"}
    if len(separator := by_name.get(hints.separator, hints.separator)) != 1 or separator in '"\r\n':
        raise RecordingError(f'--separator takes one character, "tab" or "space", not "{separator}".')
    return [separator]


def _blocks(file: io.TextIOWrapper) -> Iterator[tuple[int, list[str]]]:
    """Lines without their ends, and the number of the first. The first block is the head."""
    number = 1
    text = "".join(islice(file, JUDGED_LINES))
    while text:
        if '"' in text and text.count('"') % 2:
            text += _until_quote(file)
        if "\r" in text:  # CR CR LF is what a program on Windows makes of a CR LF
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # A logger that loses power leaves NULs, and joined files keep their byte-order marks.
        lines = text.replace("\0", "").replace("\ufeff", "").removesuffix("\n").split("\n")
        yield number, lines
        number += len(lines)
        text = file.read(BLOCK_CHARACTERS) + file.readline()


def _until_quote(file: io.TextIOWrapper) -> str:
    text = ""
    for line in islice(file, QUOTED_LINES):
        text += line
        if line.count('"') % 2:
            break
    return text


def _join_quoted(lines: Lines) -> Lines:
    """Rejoin a quoted cell that has line breaks in it."""
    joined = []
    index = 0
    while index < len(lines):
        number, text = lines[index]
        index += 1
        if text.count('"') % 2 and re.search(r'(^|[\t;,|])"[^"]*$', text):
            ahead = [line for _, line in lines[index : index + QUOTED_LINES]]
            end = next((n for n, line in enumerate(ahead) if line.count('"') % 2), None)
            if end is not None and re.match(r'[^"]*(?<![\t;,|])"($|[\t;,|])', ahead[end]):
                text = " ".join([text, *ahead[: end + 1]])
                index += end + 1
        joined.append((number, text))
    return joined


def _cut_all(blocks: Iterator[tuple[int, list[str]]], separator: str) -> Iterator[RowBlock]:
    for number, lines in blocks:
        rows = partial(_cut, number, lines, separator)
        yield RowBlock(rows, number, lines, separator) if separator in "\t;,|" else RowBlock(rows)


def _cut(first: int, lines: list[str], separator: str) -> list[Row]:
    """Rows of their own lengths, which tell a preamble from a header and a short row from a full one."""
    plain = None if separator == " " else separator
    if not any('"' in line for line in lines):
        return [(number, line.split(plain)) for number, line in enumerate(lines, first)]
    return [
        (number, _unquote(number, line, separator) if '"' in line else line.split(plain))
        for number, line in _join_quoted(list(enumerate(lines, first)))
    ]


def _unquote(number: int, line: str, separator: str) -> list[str]:
    try:
        text = line.strip() if separator == " " else line
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise RecordingError(f"{error}.", number) from None
