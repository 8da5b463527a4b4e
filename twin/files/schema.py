"""Checked blocks of a file. Unknown keys are refused, and every error names its line."""

from collections.abc import Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from twin.files.document import Document
from twin.files.errors import InputError, suggest
from twin.files.expressions import Expression
from twin.files.fields import Amount, describe
from twin.files.units import Unit
from twin.files.yaml_reader import Key

FORMAT = 2  # the newest; it has the keys of format 1, and is strict about dimensions and ranges
COMMA_ADVICE = (
    "Inside { } or [ ], a comma ends a value: the decimal mark is a point, and thousands have none."
)
_EXPECTED = {"dict_type": "a block of keys", "model_type": "a block of keys", "list_type": "a list"}
_EXPECTED |= {"model_attributes_type": "a block of keys", "tuple_type": "a list", "string_type": "text"}


class Block(BaseModel):
    """A checked block of keys in a plant or model file, which knows its own line."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)
    _place: tuple[Document, Key] | None = PrivateAttr(None)

    def error(self, key: str | Key, message: str) -> InputError:
        """An error about one of this block's keys, or with `()` about the block."""
        if not self._place:
            return InputError(message)
        document, own = self._place
        return document.error((*own, *((key,) if isinstance(key, str) else key)), message)

    @property
    def line(self) -> str:
        """As in `plant.yaml:41`."""
        return self._place[0].line(self._place[1]) if self._place else ""

    def as_written(self) -> object:
        """Its keys as the file has them, by which two versions of a block can be compared."""
        return self._place[0].part(self._place[1]).data if self._place else None

    def inward(self, key: str | Key, amount: Amount, unit: Unit) -> float:
        """The amount at one of this block's keys, in g, m³ and d. A bare number is taken in `unit`."""
        try:
            return amount.inward(unit)
        except ValueError as error:
            raise self.error(key, str(error)) from None


B = TypeVar("B", bound=Block)


def validate(kind: type[B], document: Document, key: Key = ()) -> B:
    """Check the part of a document that lies at `key`."""
    data = _as_meant(kind, document.part(key).data)
    try:
        block = kind.model_validate(data)
    except ValidationError as error:
        details = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        path, parent = _follow(kind, details["loc"])
        raise document.error((*key, *path), _explain(details, parent)) from None
    for path, item in walk(block, key):
        if isinstance(item, Block):
            item._place = document, path
        elif not item.where:
            item.where = document.where(path)
    return block


def check_format(document: Document) -> None:
    found = document.data.get("format")
    if found is None:
        raise document.error((), f'the line "format: {FORMAT}" is missing.')
    if isinstance(found, bool) or found not in (1, "1", 2, "2"):
        raise document.error(("format",), f"this version reads formats 1 and 2, not {describe(found)}.")


def walk(item: Any, key: Key = ()) -> Iterator[tuple[Key, Block | Expression]]:
    """Every block and expression inside, with its key path."""
    if isinstance(item, Block | Expression):
        yield key, item
    if isinstance(item, Block):
        item = {key: getattr(item, name) for key, name in _keys(type(item)).items()}
    children = item.items() if isinstance(item, dict) else ()
    for name, child in enumerate(item) if isinstance(item, list | tuple) else children:
        yield from walk(child, (*key, name))


def expressions(item: Any) -> list[Expression]:
    return [part for _, part in walk(item) if isinstance(part, Expression)]


def names_read(item: Any) -> set[str]:
    return {name for expression in expressions(item) for name in expression.names}


def names_reached(start: Any, *sections: Mapping[str, Any]) -> set[str]:
    """The names that `start` reads, directly or through the blocks of these sections.

    Reading a part of a block, such as `inflow.mean`, counts as reading all that the block reads.
    """
    blocks = {name: block for section in sections for name, block in section.items()}
    found: set[str] = set()
    new = names_read(start)
    while new:
        found |= new
        new = names_read([blocks.get(name.partition(".")[0]) for name in new]) - found
    return found


def _keys(kind: Any) -> dict[str, str]:
    """A block's keys in the file → its attributes."""
    return {field.alias or name: name for name, field in getattr(kind, "model_fields", {}).items()}


def _options(kind: Any) -> list[Any]:
    if get_origin(kind) is Annotated:
        return _options(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        return [option for part in get_args(kind) if part is not type(None) for option in _options(part)]
    return [kind]


def _tags(kind: Any) -> tuple[Any, ...]:
    field = getattr(kind, "model_fields", {}).get("type")
    return get_args(field.annotation) if field else ()


def _as_meant(kind: Any, data: Any) -> Any:
    """The data with its keywords in our letter case, and without texts and sections that were left empty."""
    options = _options(kind)
    if isinstance(data, str):
        words = [word for option in options if get_origin(option) is Literal for word in get_args(option)]
        return next((word for word in words if word.lower() == data.lower()), data)
    if isinstance(data, list) and get_origin(options[0]) is list:
        return [_as_meant(get_args(options[0])[0], item) for item in data]
    if not isinstance(data, dict):
        return data
    if get_origin(options[0]) is dict:
        return {name: _as_meant(get_args(options[0])[1], item) for name, item in data.items()}
    tag = str(data.get("type")).lower()
    block = next((option for option in options if tag in _tags(option)), options[0])
    fields = {key: block.model_fields[name] for key, name in _keys(block).items()}
    return {
        key: _as_meant(fields[key].annotation, item) if key in fields else item
        for key, item in data.items()
        if not (item is None and key in fields and _may_be_empty(fields[key]))
    }


def _may_be_empty(field: FieldInfo) -> bool:
    """An empty number is a slip, and its default would be a guess."""
    is_section = isinstance(field.default_factory, type) and issubclass(field.default_factory, Block)
    return is_section or (isinstance(field.default, str | dict | list) and not field.default)


def _follow(kind: Any, location: tuple[int | str, ...]) -> tuple[Key, Any]:
    """The file's keys in pydantic's location, which also holds union tags; and the last key's owner."""
    path = []
    parent = None
    for name in location:
        options = _options(kind)
        if name == "[key]":
            break
        if len(options) > 1:
            kind = next((option for option in options if name in _tags(option)), Any)
        else:
            path.append(name)
            parent = options[0]
            if name in _keys(parent):
                kind = parent.model_fields[_keys(parent)[str(name)]].annotation
            else:
                kind = next((part for part in reversed(get_args(parent)) if part is not ...), Any)
    return tuple(path), parent


def _cut_off_by_comma(details: ErrorDetails) -> str:
    """In `{value: 2,5 h}`, YAML sees a key "5 h"."""
    *path, last = details["loc"] or ("",)
    is_key = last == "[key]" or details["type"] in ("extra_forbidden", "invalid_key")
    key = str(path[-1] if last == "[key]" else last)
    return key if is_key and key[:1].isdigit() else ""


def _explain(details: ErrorDetails, parent: Any) -> str:
    kind = details["type"]
    context = details.get("ctx", {})
    given = details["input"]
    if rest := _cut_off_by_comma(details):
        return f'"{rest}" cannot be a name. {COMMA_ADVICE}'
    last = details["loc"][-1] if details["loc"] else ""
    if kind == "extra_forbidden" and given is None and " " in str(last):
        return "unknown key. Inside { }, a comma ends a value, so put text that has one in quotes."
    if kind == "missing" and isinstance(last, int):
        return "is missing. Write two values with a comma between them, as in [0, 50]."
    if kind == "extra_forbidden":
        return f"unknown key.{suggest(last, _keys(parent))}"
    if kind == "missing":
        return "is missing."
    if kind == "value_error":
        return str(context["error"])
    if kind == "union_tag_invalid":
        known = context["expected_tags"].replace("'", "").split(", ")
        return f'unknown type "{context["tag"]}".{suggest(context["tag"], known)}'
    if kind == "union_tag_not_found":
        return 'the key "type" is missing.'
    if kind == "invalid_key" or (kind == "string_type" and details["loc"][-1:] == ("[key]",)):
        return f"{describe(given)} cannot be a name. Start it with a letter."
    if kind == "string_type" and isinstance(given, int | float):
        return f"expected text, not {describe(given)}. Put it in quotes."
    if kind in ("too_short", "too_long"):
        bound = (
            f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        )
        return f"takes {bound} item{'s' * (not bound.endswith(' 1'))}, not {len(given)}."
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, not {describe(given)}."
    return f"{details['msg'].replace('Input should', 'should', 1)}; got {describe(given)}."
