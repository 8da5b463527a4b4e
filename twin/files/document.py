"""A file's data, which remembers where each value came from through merges and overrides."""

import hashlib
import re
import unicodedata
from copy import copy, deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from connectors.decoding import find_encoding
from twin.files.errors import InputError, suggest
from twin.files.yaml_reader import MAX_DEPTH, Key, read_yaml

MAX_BYTES = 2_000_000
_NOT_TEXT = re.compile("[\0\udc80-\udcff]")  # a NUL, or a byte that could not be decoded
_LONG_QUOTE = re.compile(r'"([^"]{60})[^"]{300,}"')


@dataclass(frozen=True)
class Document:
    """The data of a YAML file or of an override, with the file and line of each key."""

    data: Any
    places: dict[Key, str]

    def line(self, key: Key) -> str:
        """The place of a key, or of its nearest parent that has one: `plant.yaml:41`."""
        return next(self.places[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self.places)

    def where(self, key: Key) -> str:
        """As in `plant.yaml:41: sensors.nh4`."""
        place = self.line(key)
        return f"{place}: {'.'.join(map(str, key))}" if key else place

    def error(self, key: Key, message: str) -> InputError:
        short = _LONG_QUOTE.sub(r'"\1..."', message, count=1) if len(message) > 1000 else message
        return InputError(f"{self.where(key)}: {short}")

    def part(self, key: Key) -> "Document":
        data = self.data
        for name in key:
            data = data[name]
        places = {path[len(key) :]: place for path, place in self.places.items() if path[: len(key)] == key}
        return Document(data, {(): self.places[()]} | places)

    def only(self, key: Key) -> "Document":
        """A copy that holds nothing but the value at `key`, in its place."""
        data = self.part(key).data
        for name in reversed(key):
            data = {name: data}
        return Document(data, self.places)

    def replace(self, key: Key, new: "Document") -> "Document":
        """A copy with one value replaced whole. Null removes it."""
        if len(key) >= MAX_DEPTH:
            raise InputError(f"{new.places[()]}: a path may have at most {MAX_DEPTH - 1} parts.")
        data = parent = copy(self.data)
        for depth, name in enumerate(key):
            name = self._index(parent, name, key[: depth + 1], new)
            if depth < len(key) - 1:
                if isinstance(parent, dict) and parent.get(name) is None:
                    parent[name] = {}
                parent[name] = copy(parent[name])
                parent = parent[name]
            elif new.data is not None:
                parent[name] = deepcopy(new.data)
            elif isinstance(parent, list) or name in parent:
                del parent[name]
        places = {path: place for path, place in self.places.items() if path[: len(key)] != key}
        for depth in range(1, len(key)):
            places.setdefault(key[:depth], new.places[()])
        return Document(data, places | {(*key, *path): place for path, place in new.places.items()})

    def merge(self, other: "Document") -> "Document":
        """A copy with the other's mappings laid over these, key by key. Null removes a key."""
        return Document(_merged(self.data, other.data), self.places | other.places)

    @staticmethod
    def _index(parent: Any, name: Any, key: Key, new: "Document") -> Any:
        where = f"{new.places[()]}: {'.'.join(map(str, key))}"
        if isinstance(parent, dict):
            return name
        if not isinstance(parent, list):
            raise InputError(f'{where}: "{key[-2]}" is a single value. Replace it whole.')
        if name not in range(len(parent)):
            raise InputError(f"{where}: the list has no such item.{suggest(name, range(len(parent)))}")
        return name


def _merged(under: Any, over: Any) -> Any:
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    names = [name for name in under | over if name not in over or over[name] is not None]
    return {name: _merged(under.get(name), over[name]) if name in over else under[name] for name in names}


def dotted_key(path: str) -> Key:
    return tuple(int(name) if name.isdecimal() and len(name) < 20 else name for name in path.split("."))


def read_value(text: str, source: str) -> Document:
    """A value typed on the command line."""
    try:
        return Document(read_yaml(text, source)[0], {(): source})
    except InputError as error:
        raise InputError(f'{source}: "{text}": {str(error).partition(": ")[2]}') from None


def read_document(path: Path) -> Document:
    source = path.name if "library" in path.parts[-3:-2] else str(path)
    data, lines = read_yaml(_tidy(read_text(path)), source)
    if not isinstance(data, dict):
        raise InputError(f'{source}:1: expected lines of "key: value", starting with "format: 2".')
    return Document(data, {key: f"{source}:{line}" for key, line in lines.items()})


def _tidy(text: str) -> str:
    """Undo what an editor or a web page adds unseen: no-break spaces, and accents stored apart."""
    spaced = text.replace("\u00a0", " ").replace("\u202f", " ").replace("\u200b", "")
    return unicodedata.normalize("NFC", spaced.replace("\N{MINUS SIGN}", "-"))


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > limit:
        raise InputError(f"{path}: larger than {limit // 1_000_000} MB, the limit for a file of this kind.")
    text = raw.decode(find_encoding(raw), "surrogateescape").removeprefix("\N{BYTE ORDER MARK}")
    if unreadable := _NOT_TEXT.search(text):
        line = text.count("\n", 0, unreadable.start()) + 1
        raise InputError(f"{path}:{line}: not UTF-8 text. Save the file with UTF-8 encoding.")
    return text


def version_of(text: str) -> str:
    """What the console, the log and a report call this version of a plant file."""
    return hashlib.sha256(text.encode()).hexdigest()[:10]
