"""A model file, laid over those that it extends."""

from pathlib import Path

from twin.files.document import Document, read_document
from twin.files.library import locate
from twin.files.parameters import Parameter, ParameterBlock, declare, inherit
from twin.files.schema import check_format, validate

MAX_PARENTS = 20
_DESCRIBING = {"label", "range"}


def read_with_parents(path: Path, children: tuple[Path, ...] = ()) -> tuple[Document, dict[str, Parameter]]:
    """The merged file, and the parents' parameters from which its own inherit a label and a range.

    Those two are kept out of the merge: a bare range is in the parent's unit, which need not be the child's.
    """
    document = read_document(path)
    check_format(document)
    if not document.data.get("extends"):
        return document, {}
    children = (*children, path.resolve())
    parent, inherited = read_with_parents(_parent_path(document, path, children), children)
    for name, own in _parameters(document).items():
        block = _parameters(parent).get(name)
        if isinstance(block, dict) and block.keys() & _DESCRIBING:
            described = declare(validate(ParameterBlock, parent, ("parameters", name)))
            inherited[name] = inherit(inherited.get(name, described), described)
            parent = _without_description(parent, name, own)
    return parent.merge(document), inherited


def _parent_path(document: Document, path: Path, children: tuple[Path, ...]) -> Path:
    parent = document.data["extends"]
    try:
        found = locate("models", str(parent), path.parent)
    except ValueError as error:
        raise document.error(("extends",), str(error)) from None
    if found.resolve() in children:
        raise document.error(("extends",), f'"{parent}" extends this file in turn.')
    if len(children) > MAX_PARENTS:
        raise document.error(("extends",), f"models extend each other more than {MAX_PARENTS} deep.")
    return found


def _parameters(document: Document) -> dict[str, object]:
    section = document.data.get("parameters")
    return section if isinstance(section, dict) else {}


def _without_description(parent: Document, name: str, own: object) -> Document:
    """A value with nothing but its description is a bare value, which a child's distribution replaces."""
    key = ("parameters", name)
    part = parent.part(key)
    rest = {word: value for word, value in part.data.items() if word not in _DESCRIBING}
    is_replaced = (
        rest.keys() == {"value"} and isinstance(own, dict) and own.keys() - _DESCRIBING - {"mark", "note"}
    )
    return parent.replace(key, Document(rest["value"] if is_replaced else rest, part.places))
