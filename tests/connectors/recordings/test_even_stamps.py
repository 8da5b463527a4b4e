"""Stamps that are read many at once mean what they do one by one."""

import numpy as np
import pytest

from connectors.recordings.even_stamps import read_even_stamps
from connectors.recordings.stamps import parse_stamp


@pytest.mark.parametrize(
    "texts",
    [
        ["2024-01-20T23:59:59.123Z", "2024-01-20T23:59:59.907Z", "2024-01-21T00:00:01.001Z"],
        ["20.01.2024 23:59", "21.01.2024 00:00", "20.01.2024 07:05"],
        ["01/20/24 10:00:07,5-07:00", "01/20/24 13:00:00,1-07:00"],
    ],
)
def test_even_stamps_read_as_single_ones_do(texts):
    even = read_even_stamps(np.array(texts, object))
    dates = np.repeat(even.dates, np.diff(even.starts, append=len(texts)))
    found = [(date, (clock, even.offset)) for date, clock in zip(dates, even.clocks, strict=True)]
    assert found == list(map(parse_stamp, texts))


@pytest.mark.parametrize(
    "odd",
    [
        "2024-01-20 10:00+02:00",
        "2024-01-20 10:60+01:00",
        "2024-02-30 10:00+01:00",
        "2024-01-20 1O:00+01:00",
        "",
    ],
)
def test_one_odd_stamp_leaves_the_block_to_be_read_row_by_row(odd):
    assert read_even_stamps(np.array(["2024-01-20 09:00+01:00", odd], object)) is None
