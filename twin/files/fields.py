"""The kinds of value that a key in a plant or model file can take."""

import keyword
import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

from twin.files.expressions import Expression, constant, parse
from twin.files.units import PLAIN, Unit, parse_quantity, parse_span, parse_unit, require_like

LONGEST_SPAN = 36_500  # days

_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string", "boolean"]})
_TEXT = WithJsonSchema({"type": ["string", "integer"]})  # a span may be 0, and a unit 1
_NUMBER = re.compile(r"\s*[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?\s*")
_SPACED_THOUSANDS = re.compile(r"\s*\d{1,3}\s\d{3}\b")
_IN_BRACKETS = re.compile(r"\s*[-+]?[\d.]+ \([^\W\d]+\d?/")  # as in 4 (mL/h)/(mg/L)


@dataclass(frozen=True)
class Amount:
    """A number with its unit, or a bare one whose unit the context declares."""

    number: float
    unit: Unit | None = None

    def inward(self, declared: Unit, *, difference: bool = False) -> float:
        """Raises ValueError for a unit of another kind."""
        unit = self.unit or declared
        require_like(unit, declared)
        return float(self.number * unit.scale if difference else unit.inward(self.number))


def to_amount(value: Any) -> Amount:
    if isinstance(value, int | float) and math.isfinite(value):
        return Amount(float(value))
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return to_amount(float(value))
    if isinstance(value, str) and (quantity := parse_quantity(value)):
        return Amount(*quantity)
    if isinstance(value, str) and "," in value:
        raise ValueError(f'"{value}" has a comma. The decimal mark is a point, and thousands have no mark.')
    raise ValueError(f'expected a number, or a number and a unit such as "1.5 h", not {describe(value)}.')


def to_expression(value: Any, expects: str | None = None) -> Expression:
    expression = _parse_formula(value)
    if expects is None:
        return expression
    if isinstance(value, bool):
        raise ValueError(f"expected a quantity, not {describe(value)}.")
    expression.expects = parse_unit(expects)
    if expression.unit:
        require_like(expression.unit, expression.expects)
    elif expects == "d" and expression.number:
        raise ValueError(f'a time needs its unit, as in "{expression.text} min" or "{expression.text} h".')
    return expression


def _parse_formula(value: Any) -> Expression:
    if isinstance(value, int | float) and math.isfinite(value):
        return constant(float(value))
    if not isinstance(value, str):
        raise ValueError(f"expected a number, a quantity or an expression, not {describe(value)}.")
    if _SPACED_THOUSANDS.match(value):
        raise ValueError(f'"{value}" has a space in its number. Thousands have no mark.')
    if _IN_BRACKETS.match(value) and (quantity := parse_quantity(value)):  # Python would see a call
        return constant(*quantity)
    with suppress(SyntaxError):
        return parse(value)
    no_quantity = None
    try:
        if quantity := parse_quantity(value):
            return constant(*quantity)
    except ValueError as error:
        no_quantity = error
    is_formula = any(f" {sign} " in value for sign in ("+", "-", "*", "/", "<", ">", "<=", ">=", "if"))
    try:
        return parse(value, with_units=True)
    except (SyntaxError, ValueError) as error:
        if no_quantity and not is_formula:
            raise no_quantity from None
        if isinstance(error, SyntaxError):
            raise ValueError(f'"{value}" is not an expression: {error.msg}.') from None
        raise


def _to_ph(value: Any) -> Expression:
    return to_expression("computed" if str(value).lower() == "computed" else value)


def _to_span(value: Any) -> float:
    if isinstance(value, int | float) and value != 0:
        raise ValueError(f'a time needs its unit, as in "{value} min" or "{value} h".')
    if not isinstance(value, str | int | float):
        raise ValueError(f'expected a span of time such as "15 min", not {describe(value)}.')
    if (days := parse_span(str(value))) > LONGEST_SPAN:
        raise ValueError(f'"{value}" is more than a century.')
    return days


def _check_name(name: str) -> str:
    if not (name.isidentifier() and name.isascii()) or keyword.iskeyword(name) or name == "pi":
        raise ValueError(f'"{name}" cannot be a name. Use letters, digits and _, and start with a letter.')
    return name


def _check_phase_name(name: str) -> str:
    for part in name.split(".", 1):
        _check_name(part)
    return name


def describe(value: Any) -> str:
    kinds = {dict: "a block of keys", list: "a list", type(None): "nothing"}
    return kinds.get(type(value)) or (str(value).lower() if isinstance(value, bool) else f'"{value}"')


def read_by(convert: Callable[[Any], Any]) -> GetPydanticSchema:
    """Like pydantic's PlainValidator, which for each key also works out how to write its type, and slowly."""
    return GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(convert))


def _formula(expects: str | None) -> GetPydanticSchema:
    return read_by(partial(to_expression, expects=expects))


Name = Annotated[str, AfterValidator(_check_name)]
PhaseName = Annotated[str, AfterValidator(_check_phase_name)]  # PHASE, or SBR.PHASE
Quantity = Annotated[Amount, read_by(to_amount), _NUMBER_OR_TEXT]
Span = Annotated[float, BeforeValidator(_to_span), _TEXT]  # a plain validator would drop a field's bounds
UnitName = Annotated[Unit, read_by(lambda value: parse_unit(str(value)) if value else PLAIN), _TEXT]

Formula = Annotated[Expression, _formula(None), _NUMBER_OR_TEXT]
Ratio = Annotated[Expression, _formula("1"), _NUMBER_OR_TEXT]
Time = Annotated[Expression, _formula("d"), _NUMBER_OR_TEXT]
Rate = Annotated[Expression, _formula("1/d"), _NUMBER_OR_TEXT]
Length = Annotated[Expression, _formula("m"), _NUMBER_OR_TEXT]
Area = Annotated[Expression, _formula("m2"), _NUMBER_OR_TEXT]
Volume = Annotated[Expression, _formula("m3"), _NUMBER_OR_TEXT]
Flow = Annotated[Expression, _formula("m3/d"), _NUMBER_OR_TEXT]
Concentration = Annotated[Expression, _formula("g/m3"), _NUMBER_OR_TEXT]
Acidity = Annotated[Expression, read_by(_to_ph), _NUMBER_OR_TEXT]
Temperature = Annotated[Expression, _formula("degC"), _NUMBER_OR_TEXT]
