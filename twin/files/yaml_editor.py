"""The YAML editor, which changes one value in a text and leaves its comments and layout as they are."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from twin.files.document import Document
from twin.files.errors import InputError
from twin.files.yaml_reader import Key, read_yaml

_PLAIN = re.compile(r"\w[\w ./%()*^°;+-]*(?<! )")


@dataclass(frozen=True)
class YamlText:
    """A YAML text and its data, which are edited together.

    `whole` turns false when comments are lost to an edit that cannot be made in place.
    """

    text: str
    data: Any
    whole: bool = True

    def get(self, key: Key) -> Any:
        data = self.data
        for name in key:
            data = data.get(name) if isinstance(data, dict) else None
        return data

    def set(self, key: Key, value: Any) -> "YamlText":
        """Null removes the key."""
        data = Document(self.data, {(): "edit"}).replace(key, Document(value, {(): "edit"})).data
        try:
            text = _edit(self.text, key[:-1] if value is None else key, data)
            if read_yaml(text, "edit")[0] == data:
                return YamlText(text, data, self.whole)
        except (yaml.YAMLError, InputError):
            pass
        return YamlText(
            "".join(f"{_flow(name)}: {_flow(part)}\n" for name, part in data.items()), data, False
        )


@dataclass
class _TextSpan:
    """Where a value stands in the text, and where its parts do."""

    start: int
    end: int
    is_block: bool = False
    column: int | None = None  # of the keys, in a mapping that has any
    children: dict[Any, "_TextSpan"] = field(default_factory=dict)
    key_end: int = 0


def _edit(text: str, key: Key, data: Any) -> str:
    events = (
        e
        for e in yaml.parse(text, yaml.SafeLoader)
        if isinstance(e, yaml.NodeEvent | yaml.CollectionEndEvent)
    )
    node = _read(next(events), events, text)
    column = None  # of the key that leads to the node, if it stands on a line of its own
    for name in key:
        if name in node.children:
            column = node.column if node.is_block else None
            node = node.children[name]
            data = data[name]
        elif node.column is None:
            break
        elif node.is_block:
            end = (text + "\n").index("\n", node.end)
            return text[:end] + _entry(name, data[name], node.column) + text[end:]
        else:
            end = max(child.end for child in node.children.values())
            return f"{text[:end]}, {_flow(name)}: {_flow(data[name])}{text[end:]}"
    if node.key_end and (node.is_block or node.start >= node.end or "\n" in _lines(data, column)):
        return f"{text[: node.key_end]}:{_lines(data, column)}{text[node.end :]}"
    return text[: node.start] + _flow(data) + text[node.end :]


def _read(event: Any, events: Iterator[Any], text: str) -> _TextSpan:
    start = event.start_mark.index
    end = event.end_mark.index
    if not isinstance(event, yaml.CollectionStartEvent):
        return _TextSpan(start, len(text[:end].rstrip()))
    node = _TextSpan(start, end, not event.flow_style)
    inner: Any
    while not isinstance(inner := next(events), yaml.CollectionEndEvent):
        if isinstance(event, yaml.MappingStartEvent):
            node.column = inner.start_mark.column
            child = node.children[inner.value] = _read(next(events), events, text)
            child.key_end = inner.end_mark.index
        else:
            child = node.children[len(node.children)] = _read(inner, events, text)
        node.end = child.end
    if not node.is_block and inner.end_mark:
        node.end = inner.end_mark.index
    return node


def _lines(data: Any, column: int | None) -> str:
    """What follows the colon of a key in this column. A mapping of mappings gets a line for each."""
    if column is None or not (
        isinstance(data, dict) and any(isinstance(part, dict) for part in data.values())
    ):
        return f" {_flow(data)}"
    return "".join(_entry(name, part, column + 2) for name, part in data.items())


def _entry(name: Any, data: Any, column: int) -> str:
    return f"\n{' ' * column}{_flow(name)}:{_lines(data, column)}"


def _flow(data: Any) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{_flow(name)}: {_flow(part)}" for name, part in data.items()) + "}"
    if isinstance(data, list | tuple):
        return "[" + ", ".join(map(_flow, data)) + "]"
    if isinstance(data, str) and _PLAIN.fullmatch(data) and read_yaml(data, "edit")[0] == data:
        return data
    return json.dumps(data, ensure_ascii=False)
