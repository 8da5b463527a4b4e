"""Whether "1.234" and "1,234" have a decimal mark or a thousands mark."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from connectors.recordings.cells import Columns, Texts
from connectors.recordings.hints import RecordingError
from connectors.recordings.numbers import NumberColumn, bare
from connectors.recordings.records import Integers
from connectors.recordings.sheets import JUDGED_LINES

NAMES = {".": "point", ",": "comma"}
ENOUGH = 20  # cells that show the mark
_OTHER = {".": ",", ",": "."}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+")
_DECIMAL = re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:[.,' ]\d{3})+|\d*)([.,])\d+(?:[eE][-+]?\d+)?")


class DecimalMarks:
    """The decimal mark of each column, and of the file.

    A column's own numbers settle its mark. Where they do not, those of the other columns do.
    """

    def __init__(self, given: str | None, separator: str | None, notes: list[str]) -> None:
        self.mark = given
        self.settled: set[int] = set()  # places of columns
        self._is_given = bool(given)
        self._separator = separator
        self._notes = notes

    def settle(self, readers: Mapping[int, NumberColumn], texts: Columns, lines: Integers) -> None:
        """Call with each block before it is read, with texts in each column that is not settled.

        It is judged in stretches of a fixed number of lines, so that the size of a block decides nothing.
        """
        places = [place for place in readers if place not in self.settled and _has_marks(texts[place])]
        stretches = (lines - 1) // JUDGED_LINES
        for stretch in range(stretches[0], stretches[-1] + 1) if places else ():
            rows = stretches == stretch
            cells = {place: texts[place][rows] for place in places if place not in self.settled}
            self._judge(readers, {place: own for place, own in cells.items() if _has_marks(own)}, lines[rows])

    def _judge(self, readers: Mapping[int, NumberColumn], marked: dict[int, Texts], lines: Integers) -> None:
        shown = {place: None if self._is_given else _shown(own) for place, own in marked.items()}
        if not self.mark and (votes := Counter(filter(None, shown.values()))):
            self.mark = votes.most_common(1)[0][0]
        self.mark = self.mark or self._by_custom(list(marked.values()), lines)
        for place, mark in shown.items():
            if own := mark or self.mark:
                readers[place].decimal = own
                self.settled.add(place)

    def _by_custom(self, columns: list[Texts], lines: Integers) -> str | None:
        """Each number that has a mark has three digits after it."""
        mark = None
        for cells in columns:
            texts = [bare(cell)[0] for cell in cells]
            if not (match := next(filter(None, map(_EITHER.fullmatch, texts)), None)):
                continue
            doubt = _doubt(match[0], match[1])
            has_whole = any(re.fullmatch(r"[-+]?[1-9]\d{0,2}", text) for text in texts)
            if not self._is_customary(match[1], has_whole) or mark not in (None, match[1]):
                raise RecordingError(doubt, int(lines[texts.index(match[0])]))
            if not mark and self._separator == "semicolon":
                self._notes.append(f"{doubt} The first is taken.")
            mark = match[1]
        return mark

    def _is_customary(self, mark: str, has_whole: bool) -> bool:
        """Beside 990, 1.200 may well be twelve hundred; but not where commas part the cells."""
        if mark == ".":
            return self._separator == "comma" or not has_whole
        return self._separator == "semicolon" and not has_whole


def _has_marks(cells: Texts) -> bool:
    return bool(re.search(r"[.,]\d", " ".join(cells)))


def _doubt(number: str, mark: str) -> str:
    return (
        f'the decimal mark is ambiguous: "{number}" can be {number.replace(",", ".")} (--decimal "{mark}") '
        f'or {number.replace(mark, "")} (--decimal "{_OTHER[mark]}").'
    )


def _shown(cells: Iterable[str]) -> str | None:
    votes: Counter[str] = Counter()
    for cell in cells:
        if _EITHER.fullmatch(text := bare(cell)[0]):
            continue
        if match := _THOUSANDS.fullmatch(text):
            votes[_OTHER[match[1]]] += 1
        elif match := _DECIMAL.fullmatch(text):
            votes[match[1]] += 1
        if votes.total() >= ENOUGH:
            break
    return votes.most_common(1)[0][0] if votes else None
