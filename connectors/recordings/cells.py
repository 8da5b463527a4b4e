"""The calls to pandas, which cuts lines into cells and parses the plain numbers among them."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

Texts = NDArray[np.object_]
Columns = dict[int, np.ndarray]  # by place, each of texts or of floats


@dataclass(frozen=True)
class CellTable:
    """Rows of CSV that are all of one width."""

    lines: list[str]  # without their ends
    separator: str
    width: int

    @classmethod
    def of_rows(cls, rows: list[list[str]]) -> "CellTable":
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows(rows)
        return cls(text.getvalue().split("\r\n")[:-1], "\t", len(rows[0]))

    def read(self, texts: set[int], numbers: set[int], decimal: str, stand_ins: Collection[str]) -> Columns:
        """The columns at these places. Among numbers, an empty cell is NaN and a stand-in is infinite.

        A column of `numbers` that holds anything else comes as texts too.
        """
        columns = self._read(
            texts | numbers,
            dtype=dict.fromkeys(texts, object),
            decimal=decimal,
            na_values={place: ["", *stand_ins] for place in numbers},
        )
        odd = {place for place in numbers if columns[place].dtype != float or np.isinf(columns[place]).any()}
        if stand_ins:
            gapped = {place for place in numbers - odd if np.isnan(columns[place]).any()}
            for place, first_bytes in self._read(gapped, dtype="S1", na_filter=False).items():
                is_stand_in = np.isnan(columns[place]) & (first_bytes != b"")
                columns[place] = np.where(is_stand_in, np.inf, columns[place])
        return columns | self._read(odd, dtype=object)

    def _read(self, places: set[int], **options: Any) -> Columns:
        import pandas as pd  # slow to import, and most commands read no recording

        if not places:
            return {}
        frame = pd.read_csv(
            io.BytesIO(self._csv),
            sep=self.separator,
            header=None,
            usecols=list(places),
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            low_memory=False,
            **options,
        )
        return {place: frame[place].to_numpy()[1:] for place in places}

    @cached_property
    def _csv(self) -> bytes:
        """A first row of floats fixes the width, and keeps pandas from reading integers, which lose -0."""
        first_row = self.separator.join(["1e0"] * self.width)
        return "\n".join([first_row, *self.lines, ""]).encode()


def is_regular(lines: list[str], separator: str, least: int, most: int) -> bool:
    """Whether each line is one row, with at least `least` cells and nothing beyond the first `most`.

    pandas would fill a short row, or run on after a stray quote, and tell neither that nor the line.
    """
    if set(map(str.count, lines, repeat(separator))) == {most - 1} and '"' not in "".join(lines):
        return True
    sign = re.escape(separator)
    wrapped_cells = re.compile(rf'(?:[^"]*(?<![^{sign}])"[^"{sign}]*"(?![^{sign}]))*[^"]*')
    for line in lines:
        width = line.count(separator) + 1
        if width < least or (width > most and not line.endswith(separator * (width - most))):
            return False
        if '"' in line and not wrapped_cells.fullmatch(line):
            return False
    return True
