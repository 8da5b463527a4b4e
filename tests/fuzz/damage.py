"""Seeded damage to data and to bytes. The same seed always does the same."""

from copy import deepcopy

import pytest

NUMBERS = [0, -1, 1, 2, 0.5, 1e-300, 1e-9, 1e9, 1e300, -1e300, 10**17, 10**400, True]
TEXTS = ["", " ", "?", "nan", "inf", "1e999", "1/0", "0 s", "1e-9 s", "-1 h", "1e300 d", "99 kg", "0 %", "t"]
TEXTS += ["a.b.c", "é😀", "\0", "\ud800", "a\nb", "x" * 5000, "9" * 5000, "(" * 500, "../..", "{0}%s"]
TEXTS += ["0001-01-01", "9999-12-31T23:59:59", "1 m^4/s^4", "computed", "total(t)", "sqrt(-t)"]
SHAPES = [None, [], {}, [[]], [0, 0], [1, 0], {"value": None}, {"type": []}, {"uniform": [0, 1e300]}]
ODD = NUMBERS + TEXTS + SHAPES
SPLINTERS = [
    b"\0",
    b"\xff\xfe",
    b"\xc3",
    b"\t",
    b"\n",
    b"\r",
    b'"',
    b"'",
    b"[",
    b"{",
    b"}",
    b",",
    b";",
    b": ",
]
SPLINTERS += [b"&a ", b"*a", b"<<: ", b"!!python/name:os.system ", b"---\n", b"-", b"e308", b"9" * 400, b"/"]


def slots(data):
    """Each place in the data, as its container and its key."""
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key
        yield from slots(data[key])


def damage_data(data, random):
    """A copy with one value odd, missing, renamed, or taken from elsewhere in the data; and what was done."""
    data = deepcopy(data)
    places = list(slots(data))
    (parent, key) = random.choice(places)
    (other, other_key) = random.choice(places)
    how = random.choice(["odd", "odd", "number", "number", "copy", "name", "remove", "rename"])
    values = {"odd": random.choice(ODD), "number": random.choice(NUMBERS), "copy": other[other_key]}
    value = deepcopy(values.get(how, other_key))
    if how == "remove":
        del parent[key]
    elif how == "rename" and isinstance(parent, dict):
        parent[value := random.choice([other_key, random.choice(TEXTS)])] = parent.pop(key)
    else:
        parent[key] = value
    return data, f"{how} at {key}: {value!r:.80}"


def damage_bytes(raw, random):
    raw = bytearray(raw)
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(raw) + 1)
        end = start + random.choice([0, 1, 5, 80, len(raw)])
        pieces = [b"", random.choice(SPLINTERS), random.choice(SPLINTERS), raw[start:end] * 3]
        raw[start:end] = random.choice([*pieces, random.randbytes(2)])
    return bytes(raw)


def batches(quick, thorough):
    """Ranges of seeds: one for every run of the tests, and a longer one for `make validate`."""
    slow = pytest.param(range(quick, thorough), id="thorough", marks=pytest.mark.slow)
    return pytest.mark.parametrize("seeds", [pytest.param(range(quick), id="quick"), slow])
