"""The pieces of Markdown that the generated pages share."""

import re
from collections.abc import Iterable, Sequence


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part.strip() for part in parts if part)


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if there are no rows."""
    lines = [_row(row) for row in rows]
    return "\n".join([_row(heads), "|---" * len(heads) + "|", *lines]) if lines else ""


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def names(words: Iterable[object], between: str = ", ") -> str:
    return between.join(f"`{word}`" for word in words)
