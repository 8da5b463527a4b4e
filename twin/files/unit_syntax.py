"""Numbers with units inside a formula, as in `pace * 2 h`.

A unit follows its number, and ends at a space before a sign: `3 mg/L` is one quantity, and `3 mg / L` is
three milligrams over the name L. A name could never follow a number, so no formula of format 1 changes.
"""

import ast
import re

from twin.files.units import TEMPERATURE, Unit, parse_unit

_NUMBER = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_WORD = re.compile(r" ?([^\W\d][\w/]*)")
_UNIT_TEXT = re.compile(r" ?(?: 1/)?(?:[^\W\d][\w-]*|[°%€$£/()]|\^-?\d| (?=[^\W\d]))+")
_PART_END = re.compile(r"(?<=\w)(?![\w])|(?<=[%€$£)])")
_KEYWORD = re.compile(r"(?<![\w.])(?:and|or|not|if|else)(?![\w.])", re.IGNORECASE)
_LONGEST = 42  # characters; no unit is longer
_STAND_IN = "quantity__{}"


def parse_with_units(text: str) -> ast.expr:
    """The tree of a formula. Raises SyntaxError, or ValueError for a unit that cannot be read.

    A quantity becomes its value in g, m³ and d, and the node's `kind` keeps how it was written.
    """
    text = _KEYWORD.sub(lambda word: word[0].lower(), text)
    quantities: dict[str, ast.Constant] = {}
    pieces = []
    done = 0
    while number := _NUMBER.search(text, done):
        unit, end = _unit_after(text, number.end())
        name = _STAND_IN.format(len(quantities))
        pieces += [text[done : number.start()], name if unit else number[0]]
        if unit:
            quantities[name] = _quantity(number[0], unit)
        done = end
    source = "".join([*pieces, text[done:]]).replace("^", "**")
    tree: ast.expr = _QuantityPlacer(quantities).visit(ast.parse(source, mode="eval")).body
    return tree


def _unit_after(text: str, start: int) -> tuple[Unit | None, int]:
    """The longest unit that follows a number, and where it ends."""
    run = _UNIT_TEXT.match(text, start, start + _LONGEST)
    if not run or run[0].lstrip().startswith(("/", "^", "(", ")")):
        return None, start
    for end in reversed([part.end() for part in _PART_END.finditer(text, start, run.end() + 1)]):
        if start < end <= run.end() and (unit := _read(text[start:end])):
            return unit, end
    if (word := _WORD.match(text, start)) and not _KEYWORD.fullmatch(word[1]):
        raise ValueError(
            f'"{word[1]}" follows a number, and is no unit. Write one like "g/m3", or put * between.'
        )
    return None, start


def _read(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except ValueError:
        return None


def _quantity(digits: str, unit: Unit) -> ast.Constant:
    if unit.dimension == TEMPERATURE and unit.text != "°C":
        raise ValueError(f"inside a formula, {unit.text} could be a level or a difference. Write it in °C.")
    number = int(digits) if digits.isdecimal() and len(digits) < 18 else float(digits)
    # A KPI's sums are stored under their formula, so a number that gains its unit must keep its spelling.
    return ast.Constant(number if unit.scale == 1 else unit.inward(number), f"{digits} {unit.text}")


class _QuantityPlacer(ast.NodeTransformer):
    """Puts the quantities where their stand-ins are."""

    def __init__(self, quantities: dict[str, ast.Constant]) -> None:
        self._quantities = quantities

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._quantities.get(node.id, node)
