"""A result in brief. The same tables serve the terminal, `repr` and a notebook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from twin.files.numbers import number, raised

Cell = str | float | None
REPR_ROWS = 5
REPR_LETTERS = 480  # of the whole text
LINE_LETTERS = 100
HTML_ROWS = 40
# Notebooks read the text between two $ as a formula, except within these classes.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'


@dataclass(frozen=True)
class TextTable:
    """A table for people: labels, numbers in their author's units, and those units."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def texts(self) -> list[list[str]]:
        return [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in self.rows]

    @property
    def holds_text(self) -> list[bool]:
        """For each column. Text goes left, and numbers go right."""
        return [all(isinstance(row[place], str) for row in self.rows) for place in range(len(self.header))]


@dataclass(frozen=True)
class Overview:
    """A title, tables with the main one first, and remarks below them."""

    title: str
    tables: Sequence[TextTable]
    remarks: Sequence[str] = ()

    def as_text(self, kind: str) -> str:
        """The title and the first rows of the main table."""
        lines = [_clipped(f"{kind}: {self.title}", 2 * LINE_LETTERS)]
        table = next((table for table in self.tables if table.rows), None)
        if not table:
            return lines[0]
        for line in _aligned(TextTable(table.header, table.rows[:REPR_ROWS]), LINE_LETTERS):
            if len(lines) > 2 and len("\n".join([*lines, line])) > REPR_LETTERS:
                break
            lines.append(line)
        hidden = len(table.rows) - len(lines) + 2
        return "\n".join(lines + [f"… and {hidden} more, which print() shows"] * (hidden > 0))

    def as_whole_text(self) -> str:
        tables = ["\n".join(_aligned(table)) for table in self.tables if table.rows]
        return "\n\n".join([self.title, *tables, *filter(None, ["\n".join(self.remarks)])])

    def as_html(self) -> str:
        tables = [_html_table(table) for table in self.tables if table.rows]
        remarks = [f"<p>{_html(remark)}</p>" for remark in self.remarks]
        return "\n".join([_OPENING, f"<p><b>{_html(self.title)}</b></p>", *tables, *remarks, "</div>"])


class Presented:
    """Gives a public class its `repr`, what `print` shows and its HTML, all from its overview."""

    def _overview(self) -> Overview:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._overview().as_text(type(self).__name__)

    def __str__(self) -> str:
        return self._overview().as_whole_text()

    def _repr_html_(self) -> str:
        return self._overview().as_html()


def _clipped(text: str, letters: float) -> str:
    return text if len(text) <= letters else f"{text[: round(letters) - 1]}…"


def _aligned(table: TextTable, letters: float = math.inf) -> list[str]:
    """Columns are left out from the right until the lines fit, but never that of the units."""
    rows = [
        [_clipped(" ".join(cell.split()), 0.4 * letters) for cell in row]
        for row in (table.header, *table.texts)
    ]
    columns = [
        [(cell.ljust if is_text else cell.rjust)(max(map(len, column))) for cell in column]
        for column, is_text in zip(zip(*rows, strict=True), table.holds_text, strict=True)
    ]
    while sum(len(column[0]) + 2 for column in columns) > letters and len(columns) > 3:
        del columns[-2 if columns[-1][0].strip() == "Unit" else -1]
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _html(text: str) -> str:
    return escape(raised(text))


def _html_table(table: TextTable) -> str:
    sides = ["left" if is_text else "right" for is_text in table.holds_text]

    def row(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(sides, cells, strict=True)
        return "<tr>{}</tr>".format(
            "".join(f'<{tag} style="text-align:{side}">{_html(cell)}</{tag}>' for side, cell in pairs)
        )

    body = [row("td", cells) for cells in table.texts[:HTML_ROWS]]
    if hidden := len(table.rows[HTML_ROWS:]):
        body.append(f'<tr><td colspan="{len(sides)}">… and {hidden} more</td></tr>')
    return f"<table><thead>{row('th', table.header)}</thead><tbody>{''.join(body)}</tbody></table>"
