"""Whether "1.234" and "1,234" have a decimal mark or a thousands mark."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from connectors.recordings.cells import Cells
from connectors.recordings.hints import RecordingError
from connectors.recordings.numbers import NumberColumn, bare
from connectors.recordings.records import Integers

NAMES = {".": "point", ",": "comma"}
ENOUGH = 20  # cells that show the mark
_OTHER = {".": ",", ",": "."}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+")
_DECIMAL = re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:[.,' ]\d{3})+|\d*)([.,])\d+(?:[eE][-+]?\d+)?")


class Decimals:
    """A column's own numbers settle its mark. Where they do not, those of the other columns do."""

    def __init__(self, given: str | None, separator: str | None, notes: list[str]) -> None:
        self.mark = given
        self._is_given, self._separator, self._notes = bool(given), separator, notes
        self._settled: set[int] = set()

    def settle(self, readers: Mapping[int, NumberColumn], cells: Cells, lines: Integers) -> None:
        """Call with each block, before it is read."""
        if not (unsettled := [place for place in readers if place not in self._settled]):
            return
        texts = {place: cells.texts(place) for place in cells.having_marks(unsettled)}
        marked = {place: own for place, own in texts.items() if re.search(r"[.,]\d", " ".join(own))}
        shown = {place: None if self._is_given else _shown(own) for place, own in marked.items()}
        if not self.mark and (votes := Counter(filter(None, shown.values()))):
            self.mark = votes.most_common(1)[0][0]
        self.mark = self.mark or self._by_custom(list(marked.values()), lines)
        for place, mark in shown.items():
            if own := mark or self.mark:
                readers[place].decimal = own
                self._settled.add(place)

    def _by_custom(self, columns: list[list[str]], lines: Integers) -> str | None:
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


def _doubt(number: str, mark: str) -> str:
    return (
        f'the decimal mark is ambiguous: "{number}" can be {number.replace(",", ".")} (--decimal "{mark}") '
        f'or {number.replace(mark, "")} (--decimal "{_OTHER[mark]}").'
    )


def _shown(cells: Sequence[str]) -> str | None:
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
