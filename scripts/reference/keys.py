"""The reference of the keys of plant and model files, from the classes that check them."""

import inspect
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from scripts.reference.docstrings import field_docstring
from scripts.reference.markdown import anchor, names, paragraphs, table
from twin.files.expressions import Expression
from twin.files.fields import Amount, Span
from twin.files.schema import Block
from twin.files.units import Unit, format_span
from twin.kinetics.schema import ModelFile
from twin.plant.schema.file import PlantFile

Headings = dict[type[Block], str]
_READS_A_SPAN = get_args(Span)[1]

PLANT_OPENING = """
# Plant file keys

Every key of a plant file. `NAME` stands for a name of your choice. For a first file, follow
[the tutorial](../tutorials/own-plant.md). See also [numbers and units](units.md) and [formulas](formulas.md).
"""
MODEL_OPENING = """
# Model file keys

Every key of a model file. For an example, see [write your own kinetics](../how-to/kinetics.md).
"""


def plant_page() -> str:
    return _page(PLANT_OPENING, PlantFile)


def model_page() -> str:
    return _page(MODEL_OPENING, ModelFile)


def _page(opening: str, top: type[Block]) -> str:
    headings: Headings = {}
    _name_sections(top, "", headings)
    sections: list[str] = []
    for kind, heading in headings.items():
        level = "###" if "." in heading.replace(".NAME", "") else "##"
        sections.append(paragraphs(f"{level} {heading}", _section(kind, headings)))
    return paragraphs(opening, *sections)


def _name_sections(kind: type[Block], path: str, headings: Headings, owner: str = "") -> None:
    """Each kind of block is named after the first place in a file where it can stand."""
    if kind in headings:
        return
    types = get_args(kind.model_fields["type"].annotation) if "type" in kind.model_fields else ()
    heading = f"`{path}`" + (f" of type {names(types, ' or ')}" if types else "")
    if heading in headings.values():
        heading += f" of a `{owner}`"
    headings[kind] = heading if path else "The top level"
    for name, field in kind.model_fields.items():
        for inner, suffix in _blocks_in(field.annotation):
            place = f"{path}.{field.alias or name}{suffix}".removeprefix(".")
            _name_sections(inner, place, headings, types[0] if types else owner)


def _blocks_in(annotation: Any, suffix: str = "") -> Iterator[tuple[type[Block], str]]:
    if get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, Block):
        yield annotation, suffix
    for part in get_args(annotation):
        yield from _blocks_in(part, suffix + ".NAME" * (get_origin(annotation) is dict))


def _section(kind: type[Block], headings: Headings) -> str:
    """A key that an earlier section has from the same class is only named, with a link to that section."""
    rows = []
    told_in: dict[type[Block], list[str]] = {}
    for name, field in kind.model_fields.items():
        first = next(other for other in headings if _declarer(other, name) is _declarer(kind, name))
        if first is not kind:
            told_in.setdefault(first, []).append(field.alias or name)
        elif name != "type":
            meaning = field_docstring(kind, name)
            more = [*_choices(field), *_bounds(field), *_links(field, headings)]
            default = "" if "unless given" in meaning else _default(field)
            rows.append((f"`{field.alias or name}`", " ".join([meaning, *more]), default))
    shared = [f"[{names(keys)}](#{anchor(headings[first])})" for first, keys in told_in.items()]
    also = f" It also takes {', '.join(shared)}." if shared else ""
    return paragraphs(inspect.cleandoc(kind.__doc__ or "") + also, table(("Key", "Meaning", "Default"), rows))


def _declarer(kind: type[Block], name: str) -> type | None:
    return next((parent for parent in kind.__mro__ if name in inspect.get_annotations(parent)), None)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    values = value if isinstance(value, list) else [value]
    return ", ".join(f"`{text}`" for own in values if (text := _as_typed(own, field)))


def _as_typed(value: Any, field: FieldInfo) -> str:
    match value:
        case bool():
            return str(value).lower()
        case float() if value and _is_span(field):
            return format_span(value)
        case Expression(number=float() as number):
            unit = _expected_unit(field) if number else ""
            return format_span(number) if unit == "d" else f"{number:g} {unit}".strip()
        case Amount(number=number) | (float() as number):
            return f"{number:g}"
        case Unit(text=text):
            return text
        case int() | str():
            return str(value)
    return ""


def _markers(field: FieldInfo) -> Iterator[Any]:
    """What `Annotated` says of the field, at any depth of its type."""
    yield from field.metadata
    waiting = [field.annotation]
    while waiting:
        part = waiting.pop()
        if get_origin(part) is Annotated:
            yield from part.__metadata__
        waiting += get_args(part)


def _is_span(field: FieldInfo) -> bool:
    return any(marker is _READS_A_SPAN for marker in _markers(field))


def _expected_unit(field: FieldInfo) -> str:
    """A default is held in g, m³ and d without a unit, so the key is asked how it would read a number."""
    unit = TypeAdapter(field.rebuild_annotation()).validate_python(0).expects
    return unit.text if unit and unit.dimension else ""


def _choices(field: FieldInfo) -> Iterator[str]:
    for part in (field.annotation, *get_args(field.annotation)):
        if get_origin(part) is Literal:
            yield f"One of {names(get_args(part))}."


def _bounds(field: FieldInfo) -> Iterator[str]:
    for marker in field.metadata:
        if (most := getattr(marker, "le", None)) is not None:
            yield f"At most {format_span(most) if _is_span(field) else f'{most:,g}'}."


def _links(field: FieldInfo, headings: Headings) -> Iterator[str]:
    for inner, _ in _blocks_in(field.annotation):
        title = headings[inner].partition(" of type ")[2] or "Keys"
        yield f"[{title}](#{anchor(headings[inner])})"
