"""Which columns are flags of quality or status, and which signals each speaks of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from connectors.recordings.hints import Hints
from connectors.recordings.words import names_value, plain_words, split_unit

Kind = Literal["validity", "quality", "status"]
_KINDS: dict[Kind, str] = {
    "validity": "validity|(is )?valid|gültig(keit)?|giltig",
    "quality": "(opc ?|data )?(quality|qual|qualität|kvalitet|qualité|calidad|kwaliteit)( code| flag)?",
    "status": "(opc )?status( code)?|flags?|q[ac]( flag| code)?",
}


@dataclass(frozen=True)
class Flag:
    """A column of quality or status."""

    name: str
    kind: Kind
    signals: tuple[str, ...]  # the columns that it plainly belongs to
    good: tuple[str, ...] | None = None  # the cells that the user has called good


def flag_kind(name: str) -> tuple[Kind, str] | None:
    """The kind of flag that a name stands for, and the rest of its words: "no3" of "NO3 Quality"."""
    words = _words(re.sub(r" #\d+$", "", name))
    for kind, pattern in _KINDS.items():
        for form in (f"((?P<rest>.+?) )??({pattern})", f"({pattern}) (of )?(?P<rest>.+)"):
            if match := re.fullmatch(form, words):
                return kind, match["rest"] or ""
    return None


def find_flags(names: list[str], hints: Hints, *, is_long: bool) -> dict[str, Flag]:
    """`names` are the columns beside the time and the tag, from left to right."""
    asked = hints.good_cells()
    kinds = {name: found for name in names if (found := flag_kind(name))}
    kinds |= {name: ("status", _words(name)) for name in names if name in asked and name not in kinds}
    signals = [name for name in names if name not in kinds]
    neighbours = _neighbours(names, kinds)
    flags = {}
    for name, (kind, rest) in kinds.items():
        if rest:
            own = [signal for signal in signals if rest in _spellings(signal)]
        elif is_long or (len(signals) == 1 and (kind != "status" or names_value(split_unit(signals[0])[0]))):
            own = signals
        else:
            own = [neighbours[name]] if name in neighbours else []
        flags[name] = Flag(name, kind, tuple(own or (signals if name in asked else ())), asked.get(name))
    return flags


def _words(name: str) -> str:
    """There are two in NO3Valid."""
    return plain_words(re.sub(r"(?<=[\dA-Z])(?=[A-Z][a-z])", " ", name))


def _spellings(signal: str) -> set[str]:
    """As "NO3.Value [mg/l]" may be referred to."""
    label = _words(split_unit(signal)[0])
    stem, _, last = label.rpartition(" ")
    return {_words(signal), label, stem if names_value(last) or last == "pv" else label}


def _neighbours(names: list[str], kinds: Mapping[str, tuple[Kind, str]]) -> dict[str, str]:
    """In value, Quality, value, Quality, each flag belongs to the column on its left."""
    values = names[::2]
    flags = names[1::2]
    if len(values) == len(flags) > 1 and set(flags) == kinds.keys():
        return dict(zip(flags, values, strict=True))
    return {}
