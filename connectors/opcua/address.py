"""The text that names a tag on an OPC UA server."""

import base64
import re
from dataclasses import dataclass
from uuid import UUID

Identifier = str | int | UUID | bytes

_NAMESPACE = re.compile(r"(nsu?)=([^;]*)(?:;(.*))?")
_IDENTIFIER = re.compile(r"([sigb])=(.*)")
_ELEMENT = re.compile(r"(.*)\[(0|[1-9][0-9]{0,8})\]")
_MISTYPED_PREFIX = re.compile(r"(nsu?|[sigb])\s*=|nsu?:[^;]*;", re.IGNORECASE)
_FORMS = "write NAME, s=NAME, i=NUMBER, ns=3;s=NAME or nsu=URI;s=NAME"


@dataclass(frozen=True)
class Address:
    """A node, or one element of it. The namespace is a URI, an index, or None for the default."""

    identifier: Identifier
    namespace: str | int | None = None
    index: int | None = None

    @property
    def literal(self) -> Identifier:
        """The id under which an element is a node of its own, as on a Siemens S7."""
        if self.index is None:
            return self.identifier
        array = self.identifier if isinstance(self.identifier, str) else _spell(self.identifier)
        return f"{array}[{self.index}]"

    def __str__(self) -> str:
        node = _spell(self.identifier) + ("" if self.index is None else f"[{self.index}]")
        if isinstance(self.namespace, int):
            return f"ns={self.namespace};{node}"
        if self.namespace is not None:
            return f"nsu={self.namespace.replace(';', '%3B')};{node}"
        bare = isinstance(self.identifier, str) and not _MISTYPED_PREFIX.match(self.identifier)
        return node.removeprefix("s=") if bare else node


def parse_address(text: str) -> Address:
    """Read `NAME`, `s=NAME`, `i=7`, `ns=3;s=NAME` or `nsu=URI;s=NAME`, each with an optional `[3]`."""
    try:
        return _parse(text.strip())
    except ValueError as error:
        raise ValueError(f"{text!r} is not a tag address: {error}") from None


def _parse(text: str) -> Address:
    if re.search(r"[\x00-\x1f]", text):
        raise ValueError("it holds a line break or another control character")
    index = None
    if element := _ELEMENT.fullmatch(text):
        text = element[1]
        index = int(element[2])
    namespace = None
    if prefixed := _NAMESPACE.fullmatch(text):
        namespace = _namespace(prefixed[1], prefixed[2])
        text = prefixed[3] or ""
    if typed := _IDENTIFIER.fullmatch(text):
        return Address(_identifier(typed[1], typed[2]), namespace, index)
    if prefixed or _MISTYPED_PREFIX.match(text):
        raise ValueError(_FORMS)
    return Address(_identifier("s", text), None, index)


def _namespace(kind: str, text: str) -> str | int:
    if kind == "ns":
        return _whole(text, 0, 2**16 - 1, "ns= takes a number from 0 to 65535; for a URI write nsu=")
    if not text:
        raise ValueError("nsu= takes a namespace URI")
    return text.replace("%3B", ";")


def _identifier(kind: str, text: str) -> Identifier:
    if not text:
        raise ValueError(f"the name is empty; {_FORMS}")
    if kind == "s":
        return text
    if kind == "i":
        return _whole(text, 1, 2**32 - 1, "i= takes a number from 1 to 4294967295; for a name write s=")
    try:
        return UUID(text) if kind == "g" else base64.b64decode(text, validate=True)
    except ValueError:
        raise ValueError("g= takes a GUID" if kind == "g" else "b= takes base64 text") from None


def _whole(text: str, low: int, high: int, complaint: str) -> int:
    if not (re.fullmatch(r"[0-9]{1,10}", text) and low <= int(text) <= high):
        raise ValueError(complaint)
    return int(text)


def _spell(identifier: Identifier) -> str:
    if isinstance(identifier, bytes):
        return f"b={base64.b64encode(identifier).decode()}"
    kind = "s" if isinstance(identifier, str) else "i" if isinstance(identifier, int) else "g"
    return f"{kind}={identifier}"
