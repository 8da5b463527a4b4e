"""The reference of the public Python names, from their signatures and docstrings."""

import dataclasses
import inspect
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import twin
from scripts.reference.commands import SHARED_BY
from scripts.reference.docstrings import field_docstring
from scripts.reference.markdown import paragraphs, table

OF_A_PLANT = ("name", "scenarios")  # its other attributes are the twin's own
_ITEM = re.compile(r"^- .*\n(?:  .*\n)*", re.MULTILINE)
OPENING = """
# Python

These names are public, and no others. For an example, see [work in a notebook](../how-to/notebook.md).
"""


def page() -> str:
    public = {name: getattr(twin, name) for name in twin.__all__}
    functions = {f"twin.{name}": own for name, own in public.items() if name.islower()}
    counts = Counter(item for own in functions.values() for item in _ITEM.findall(inspect.getdoc(own) or ""))
    shared = [item for item, count in counts.items() if count >= SHARED_BY]
    return paragraphs(
        OPENING,
        "## Functions",
        "These arguments mean the same wherever they stand, unless a function says otherwise:",
        "".join(shared),
        *(_function(name, own, shared) for name, own in functions.items()),
        "## Classes",
        *(_class(name, own) for name, own in public.items() if not name.islower()),
    )


def _call(name: str, function: Callable[..., Any]) -> str:
    """Without types, which the docstring gives in words."""
    parameters = inspect.signature(function).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def _function(name: str, function: Callable[..., Any], shared: list[str]) -> str:
    text = _ITEM.sub(lambda item: "" if item[0] in shared else item[0], inspect.getdoc(function) or "")
    return paragraphs(f"### {name}", _call(name, function), text)


def _method(name: str, method: Callable[..., Any]) -> str:
    """Without its example, which `help()` shows."""
    return f"{_call(name, method)}: {(inspect.getdoc(method) or '').partition('```')[0]}"


def _class(name: str, kind: type) -> str:
    members = {key: own for key, own in vars(kind).items() if _is_public(kind, key) and own.__doc__}
    fields = [own.name for own in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    rows = [(f"`{key}`", field_docstring(kind, key)) for key in fields if _is_public(kind, key)]
    rows += [(f"`{key}`", own.__doc__) for key, own in members.items() if isinstance(own, property)]
    methods = [_method(key, own) for key, own in members.items() if inspect.isfunction(own)]
    return paragraphs(
        f"### twin.{name}", inspect.getdoc(kind) or "", table(("Field", "Meaning"), rows), *methods
    )


def _is_public(kind: type, key: str) -> bool:
    return key in OF_A_PLANT if kind is twin.Plant else not key.startswith("_")
