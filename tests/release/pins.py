"""The pins: what each release offered, as a folder under `stored/`, and what today's twin has lost of it."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("stored")
REQUIRED = "must be given"  # the one list that may shrink and may not grow


def releases():
    return sorted(folder for folder in STORED.iterdir() if folder.is_dir())


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def write_json(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(_spelled(data, "") + "\n", encoding="utf-8", newline="\n")


def _spelled(data, indent):
    """JSON with a line for each key, and short lists on their key's line."""
    inner = indent + " "
    if isinstance(data, dict) and data:
        lines = [f"{inner}{_spelled(key, inner)}: {_spelled(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    line = json.dumps(data, ensure_ascii=False, allow_nan=False)
    if isinstance(data, list) and len(line) > 80:
        return "[\n" + ",\n".join(inner + _spelled(item, inner) for item in data) + f"\n{indent}]"
    return line


def changed_values(stored, today):
    """A sentence for each stored value that today's twin does not give.

    Kernels are compiled for the processor at hand and round differently on another, so six digits must agree.
    """

    def agrees(value, now):
        return now == (pytest.approx(value, rel=1e-6, abs=1e-9) if isinstance(value, float) else value)

    return [
        f"{name} was {value}, and is {today.get(name, 'gone')}"
        for name, value in stored.items()
        if name not in today or not agrees(value, today[name])
    ]


def losses(pinned, today, place=()):
    """A sentence for each thing that went or changed.

    A mapping may gain keys. A list may gain items anywhere, but those that it had keep their order.
    """
    where = " > ".join(place)
    if place[-1:] == (REQUIRED,):
        return [f"{where}: {name} was not required" for name in today if name not in pinned]
    if isinstance(pinned, dict) and isinstance(today, dict):
        found = [f"{' > '.join((*place, key))} is gone" for key in pinned if key not in today]
        for key in (key for key in pinned if key in today):
            found += losses(pinned[key], today[key], (*place, key))
        return found
    if isinstance(pinned, list) and isinstance(today, list):
        if gone := [item for item in pinned if item not in today]:
            return [f"{where}: {item} is gone" for item in gone]
        rest = iter(today)
        moved = next((item for item in pinned if item not in rest), None)
        return [] if moved is None else [f"{where}: {moved} has moved"]
    return [] if pinned == today else [f"{where} was {pinned!r}, and is {today!r}"]
