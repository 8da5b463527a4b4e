"""The tolerance that a figure's printed digits warrant."""

from decimal import Decimal

import pytest

LAST_DIGITS = 1.5  # three times the most that rounding can hide
SOLVER = 1e-3  # ten times the solver's relative tolerance, which bounds the error of one step only


def printed(figure, rel=SOLVER):
    """Equal to what lies within 1.5 units of the last digit of this text, or within `rel` if that is more."""
    last_digit = 10.0 ** Decimal(figure).as_tuple().exponent
    return pytest.approx(float(figure), rel=rel, abs=LAST_DIGITS * last_digit)


def printed_row(figures, rel=SOLVER):
    return [printed(figure, rel) for figure in figures.split()]
