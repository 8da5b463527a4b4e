"""The YAML reader, which gives plain data and the line of every key.

Scalars follow YAML 1.2, because under PyYAML's own rules the component NO is false, 1e-3 is
text and 010 is eight.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from twin.files.errors import InputError

Key = tuple[Any, ...]

MAX_DEPTH = 30
# These two are counted with aliases expanded.
MAX_VALUES = 200_000
MAX_CHARACTERS = 2_000_000
MERGE = "<<"

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff]")
_HINTS = {
    r"\t": "This line holds a tab. Use spaces.",
    r"^\s*```": "Remove the code fence.",
    r'"[^"]*\\': "Put a Windows path in single quotes.",
    r":\s+(\?|%)(\s|,|}|$)": "Put a lone ? or % in quotes.",
    r"^\s*\w+:\S": "Put a space after the colon.",
}
_BAD_INDENTS = ("mapping values are not allowed in this context", "did not find expected key")
_INDENT_HINT = " Keys of one block must begin in the same column, and text with a colon needs quotes."
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(text: str, source: str) -> tuple[Any, dict[Key, int]]:
    """The document's data, and for each key path its line."""
    try:
        reader = _YamlReader(source)
        documents = _documents(text)
        if len(documents) > 1:
            raise reader.error(documents[1][0], 'a second document begins. Remove the "---" before it.')
        events = iter(documents[0] if documents else [])
        first = next(events, None)
        return (reader.value(first, events, ()) if first else None), reader.lines
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        lines = re.split(r"\r\n|\r|\n", text)
        written = "".join(lines[line - 1 : line])
        if re.match(r"[ -]*\t", written):
            problem = "this line begins with a tab. Indent with spaces, not tabs."
            raise InputError(f"{source}:{line}: {problem}") from None
        begun = lines[error.context_mark.line : error.context_mark.line + 1] if error.context_mark else []
        hint = _hint(written) or _hint("".join(begun)) or _INDENT_HINT * (error.problem in _BAD_INDENTS)
        began = f", {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        raise InputError(f"{source}:{line}: not valid YAML: {error.problem}{began}.{hint}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        odd = _UNPRINTABLE.search(text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        raise InputError(f"{source}:{line}: not valid YAML: {str(error).splitlines()[0]}.") from None


def _hint(line: str) -> str:
    return next((f" {hint}" for sign, hint in _HINTS.items() if re.search(sign, line)), "")


def _documents(text: str) -> list[list[Any]]:
    documents: list[list[Any]] = []
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.DocumentStartEvent):
            documents.append([])
        elif isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            documents[-1].append(event)
        if depth > MAX_DEPTH:  # the reader reports it; parsing deeper takes quadratic time
            break
    return documents


def _scalar(event: Any) -> Any:
    text = event.value
    if event.style:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text


class _YamlReader:
    """Builds data from the parser's events, within the limits of size and depth."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, Any] = {}
        self.count = 0
        self.characters = 0

    def error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.source}:{event.start_mark.line + 1}: {message}")

    def charge(self, event: Any, key: Key) -> None:
        self.count += 1
        if len(key) >= MAX_DEPTH:
            raise self.error(event, f"nested deeper than {MAX_DEPTH} levels.")
        if self.count > MAX_VALUES:
            raise self.error(event, f"holds more than {MAX_VALUES} values.")

    def charge_text(self, event: Any, texts: Iterable[Any]) -> None:
        self.characters += sum(len(text) for text in texts if isinstance(text, str))
        if self.characters > MAX_CHARACTERS:
            raise self.error(event, f"its aliases repeat more than {MAX_CHARACTERS} characters.")

    def value(self, event: Any, events: Iterator[Any], key: Key) -> Any:
        self.charge(event, key)
        self.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f'no anchor "&{event.anchor}" comes before this alias.')
            return self.copy(self.anchors[event.anchor], event, key)
        if event.tag:
            raise self.error(event, 'YAML tags ("!") are not supported. Put text in quotes.')
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(events, key)
        else:
            value = self.mapping(events, key)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def copy(self, value: Any, event: Any, key: Key) -> Any:
        self.charge(event, key)
        self.charge_text(event, value if isinstance(value, dict) else [value])
        if isinstance(value, dict):
            return {name: self.copy(item, event, (*key, name)) for name, item in value.items()}
        if isinstance(value, list):
            return [self.copy(item, event, (*key, index)) for index, item in enumerate(value)]
        return value

    def sequence(self, events: Iterator[Any], key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(events), yaml.SequenceEndEvent):
            items.append(self.value(event, events, (*key, len(items))))
        return items

    def mapping(self, events: Iterator[Any], key: Key) -> dict[Any, Any]:
        items: dict[Any, Any] = {}
        sources: dict[Key, dict[Any, Any]] | None = None
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "a key must be a plain name.")
            name = _scalar(event)
            is_merge = name == MERGE and not event.style  # in quotes, it is a key like any other
            if (sources is not None) if is_merge else (name in items):
                advice = " To merge several mappings, write <<: [*a, *b]." if is_merge else ""
                first = self.lines[*key, name]
                raise self.error(event, f'"{name}" is given twice, first on line {first}.{advice}')
            self.lines[*key, name] = event.start_mark.line + 1 if event.start_mark else 1
            value = self.value(next(events), events, (*key, name))
            if is_merge:
                sources = self.merge_sources(value, event, (*key, name))
            else:
                items[name] = value
        return self.merge(sources or {}, items, key)

    def merge_sources(self, value: Any, event: Any, key: Key) -> dict[Key, dict[Any, Any]]:
        """The mappings that a "<<" names, by the key at which each was read."""
        sources = (
            {(*key, n): item for n, item in enumerate(value)} if isinstance(value, list) else {key: value}
        )
        if not all(isinstance(source, dict) for source in sources.values()):
            raise self.error(event, '"<<" takes a mapping or a list of mappings, as in <<: [*a, *b].')
        return sources

    def merge(self, sources: dict[Key, dict[Any, Any]], own: dict[Any, Any], key: Key) -> dict[Any, Any]:
        """A mapping's own keys outweigh merged ones, and an earlier source outweighs a later one."""
        origins = {name: origin for origin in reversed(sources) for name in sources[origin]}
        merged = {name: sources[origin][name] for name, origin in origins.items()}
        for name, origin in origins.items():
            if name not in own:
                self.lines[*key, name] = self.lines.get(origin, self.lines[*key, MERGE])
                self.copy_lines(merged[name], (*origin, name), (*key, name))
        return merged | own

    def copy_lines(self, value: Any, old: Key, new: Key) -> None:
        """A value that is written out in a merge keeps its lines. One from an alias has none of its own."""
        if old in self.lines:
            self.lines[new] = self.lines[old]
            names = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
            for name in names:
                self.copy_lines(value[name], (*old, name), (*new, name))
