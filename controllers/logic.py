"""Element-wise building blocks.

The laws of this package are written with these, so the same function takes plain numbers or CasADi symbols.
From symbols the twin compiles one decision for all members. NaN stands for "not known".
"""

from functools import reduce
from typing import Any

import casadi as ca

Value = Any
UNKNOWN = float("nan")


def known(value: Value) -> Value:
    return ca.fabs(value) < 1e300


def clip(value: Value, low: Value, high: Value) -> Value:
    return ca.fmin(ca.fmax(value, low), high)


def every(*conditions: Value) -> Value:
    return reduce(ca.logic_and, conditions, 1)


def some(*conditions: Value) -> Value:
    return reduce(ca.logic_or, conditions, 0)


def no(condition: Value) -> Value:
    return ca.logic_not(condition)


def first(*cases: tuple[Value, Value], otherwise: Value) -> Value:
    """The value of the first case whose condition holds."""
    for condition, value in reversed(cases):
        otherwise = ca.if_else(condition, value, otherwise)
    return otherwise


def close(one: Value, other: Value) -> Value:
    """Equal, but for the rounding of a PLC's 32-bit numbers."""
    return ca.fabs(one - other) <= 1e-5 * ca.fabs(other) + 1e-12
