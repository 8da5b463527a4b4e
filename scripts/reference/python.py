"""The reference of the public Python names, from their signatures and docstrings."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

import twin
from scripts.reference.docstrings import field_docstring
from scripts.reference.markdown import paragraphs, table

OPENING = """
# Python

These names are public, and no others. For an example, see [work in a notebook](../how-to/notebook.md).
"""


def page() -> str:
    public = {name: getattr(twin, name) for name in twin.__all__}
    functions = [_function(f"twin.{name}", own, "###") for name, own in public.items() if name.islower()]
    classes = [_class(name, own) for name, own in public.items() if not name.islower()]
    return paragraphs(OPENING, "## Functions", *functions, "## Classes", *classes)


def _call(name: str, function: Callable[..., Any]) -> str:
    """Without types, which the docstring gives in words."""
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def _function(name: str, function: Callable[..., Any], level: str) -> str:
    return paragraphs(f"{level} {name}", _call(name, function), inspect.getdoc(function) or "")


def _class(name: str, kind: type) -> str:
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    rows = [(f"`{own.name}`", field_docstring(kind, own.name)) for own in fields if own.name[0] != "_"]
    for key, member in vars(kind).items():
        if key[0] != "_" and (meaning := inspect.getdoc(member)):
            if inspect.isfunction(member):
                rows.append((_call(key, member), meaning))
            elif isinstance(member, property):
                rows.append((f"`{key}`", meaning))
    return paragraphs(f"### twin.{name}", inspect.getdoc(kind) or "", table(("Name", "Meaning"), rows))
