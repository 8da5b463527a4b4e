"""Slips of unit or range in a file: how they are told, and the warnings for those that only warn."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from twin.files.dimensions import MismatchError
from twin.files.errors import InputError
from twin.files.expressions import Expression, names_in
from twin.files.parameters import Parameter

MOST_SUSPECTS = 3

log = logging.getLogger(__name__)
_collected = ContextVar[list[str] | None]("collected", default=None)


class DimensionError(InputError):
    """A formula whose dimensions do not fit."""


def warn(slip: InputError) -> None:
    if (collected := _collected.get()) is None:
        log.warning("Warning: %s", slip)
    elif str(slip) not in collected:
        collected.append(str(slip))


@contextmanager
def collecting() -> Iterator[list[str]]:
    """This thread's warnings go into the list meanwhile, and not into the log."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def explain(
    formula: Expression, mismatch: MismatchError, parameters: Mapping[str, Parameter], advice: str = ""
) -> InputError:
    """The slip is as often in a parameter as in the formula, so it says where they are written."""
    read = dict.fromkeys(name for part in mismatch.parts for name in names_in(part) if name in parameters)
    suspects = sorted(read, key=lambda name: bool(parameters[name].unit.text))[:MOST_SUSPECTS]
    written = "; ".join(_as_written(name, parameters[name]) for name in suspects)
    said = " ".join(filter(None, (str(mismatch), advice, written and f"Here {written}.")))
    return DimensionError(f"{formula.where}: {said}")


def _as_written(name: str, parameter: Parameter) -> str:
    value = parameter.describe(name).spell(parameter.value)
    return f"{name} is {value}{'' if parameter.unit.text else ' with no unit'} ({parameter.block.line})"
