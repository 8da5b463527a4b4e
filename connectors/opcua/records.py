"""The plain values that go in and out of this package."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["good", "uncertain", "bad"]
Outcome = Literal["confirmed", "refused", "differs", "unknown"]
ServedType = Literal["Double", "Float", "Int32", "Boolean", "DateTime"]


@dataclass(frozen=True)
class Sample:
    """One tag's value. Times are in epoch seconds, and so is the value of a DateTime tag.

    A good value can be NaN, and a bad one can be a number. `source_time` marks the last change and
    does not show that the PLC runs.
    """

    value: float
    status: Status
    code: str
    source_time: float | None
    received: float


@dataclass(frozen=True)
class Written:
    """What became of `value`, the number that the caller asked to write.

    confirmed: the tag holds it. refused: it was not sent, or the server turned it down.
    differs: the server took it, but the tag holds something else. unknown: it may have landed.
    """

    outcome: Outcome
    value: float
    read_back: float | None
    detail: str


@dataclass(frozen=True)
class BrowsedTag:
    """A variable found on a server. `address` can be pasted into a plant file."""

    address: str
    namespace: str
    path: str
    type: str
    writable: bool
    value: str


@dataclass(frozen=True)
class ServedTag:
    """A variable for `TagServer` to offer."""

    address: str
    type: ServedType = "Double"
    writable: bool = False
    initial: float = 0.0
