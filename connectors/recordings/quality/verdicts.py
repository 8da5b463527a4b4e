"""What the cells of a flag say of the values beside them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from connectors.recordings.numbers import parse_cell
from connectors.recordings.quality.flags import Flag
from connectors.recordings.records import Mark
from connectors.recordings.words import is_no_value

OPC_GOOD = 192  # in OPC DA, whose codes below it are bad or uncertain
OPC_UA_UNCERTAIN = 0x4000_0000  # and the codes above it are bad
_GOOD = re.compile(r"good.*|ok(ay)?|valid|normal|gut|gültig|god|bonn?e?", re.IGNORECASE)
_BAD = re.compile(
    r"(bad|uncertain|questionable|suspect|invalid|fail|fault|error|schlecht|unsicher|ungültig|dålig|mauvais).*",
    re.IGNORECASE,
)
_YES_OR_NO = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}


@dataclass(frozen=True)
class FlagVerdict:
    """Whether each of a flag's distinct cells spoils a value, or None if the flag is not applied."""

    is_bad: list[bool] | None
    note: str = ""


def judge(flag: Flag, cells: Sequence[str], *, is_long: bool) -> FlagVerdict:
    """An empty cell says nothing. A code is applied only if it has one meaning in all systems."""
    if flag.good is not None:
        good = {_plain(text) for text in ("", *flag.good)}
        is_bad = [_plain(text) not in good for text in cells]
        return FlagVerdict(is_bad, f"--good: no cell of {flag.name} is good." if all(is_bad) else "")
    filled = [text for text in cells if text]
    codes = {code for text in filled if (code := _code(text)) is not None}
    meanings = {text: _is_good(text, flag, codes) for text in filled}
    unknown = [text for text in filled if meanings[text] is None]
    # The status of a pump, with "Running" and "Fault", says nothing of whether its reading is right.
    is_other_status = flag.kind == "status" and not is_long and (unknown or not any(meanings.values()))
    if not filled:
        return FlagVerdict(None)
    if not flag.signals or is_other_status or len(unknown) == len(filled):
        return FlagVerdict(None, f"{flag.name} holds {_some(filled)}, and is not applied. {_advice(flag)}")
    note = f"{flag.name}: values with {_some(unknown)} are kept. {_advice(flag)}" if unknown else ""
    return FlagVerdict([meanings.get(text) is False for text in cells], note)


def _is_good(text: str, flag: Flag, codes: set[float]) -> bool | None:
    if _GOOD.fullmatch(text):
        return True
    if _BAD.fullmatch(text) or (flag.kind != "status" and is_no_value(text) and text.isalpha()):
        return False
    if flag.kind != "status" and text.lower() in _YES_OR_NO:
        return _YES_OR_NO[text.lower()]
    if (code := _code(text)) is None:
        return None
    if flag.kind == "validity":
        return code == 1 if codes <= {0, 1, 2} else None
    if max(codes) >= OPC_UA_UNCERTAIN:
        return code < OPC_UA_UNCERTAIN
    # A quality of 0 is good in one historian and bad in the next.
    return code >= OPC_GOOD if OPC_GOOD in codes else None


def _code(text: str) -> float | None:
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", text):
        return int(text, 16)
    value, mark = parse_cell(text)
    return value if mark == Mark.GOOD and not text.isalpha() else None


def _plain(text: str) -> str:
    code = _code(text)
    return text.casefold() if code is None else f"{code:.12g}"


def _some(cells: Sequence[str]) -> str:
    spelt = [f'"{text[:30] if _code(text) is None else _plain(text)}"' for text in cells[:4]]
    return ", ".join(spelt) + " and more" * (len(cells) > len(spelt))


def _advice(flag: Flag) -> str:
    return f'If it tells which values are sound, name its good cells, as in --good "{flag.name}=CELL,CELL".'
